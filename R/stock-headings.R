# What the headings of stock reports mean. A heading is known by its key: its words in lower case,
# without accents or small words, and joined.

report_amounts <- c("opening", "received", "used", "adjusted", "closing", "stockout_days")

# These are summed into `adjusted`, and a file may have several of each.
adjustment_parts <- c("lost", "gained")

report_measures <- c(report_amounts, adjustment_parts)

place_words <- paste0(
  "(location|site|(health)?facility|hf|place|clinic|healthcent(re|er)|store|customer|sdp|",
  "servicedeliverypoint|org(ani[sz]ation)?unit|etablissement(sante|sanitaire)?|",
  "structure(sanitaire)?|formationsanitaire|fosa|centre(sante)?|pps|uniteorganisation|",
  "unidadesanitaria|establecimiento(salud)?)"
)

product_words <- paste0(
  "(product|fullproduct|item|commodity|drug|medicine|orderable|sku|data(element)?|dx|produit|",
  "article|intrant|medicament|designation|donnees|elementdonnees|produto|producto|medicamento)"
)

coded_as <- function(words) {
  c(paste0(words, "(code|codigo)|(code|codigo)", words), paste0(words, "(u?id|pk|no)|id", words))
}

named_as <- function(words) {
  c(paste0(words, "(name|description)|(nom|nome|libelle|designation)", words), words)
}

# For each role, the patterns of its keys, best first. They cover OpenLMIS's requisitions, Open
# mSupply's R&R forms and DHIS2's monthly stock reports.
heading_patterns <- list(
  # DHIS2's places always have an id, and only sometimes a code.
  location = c("location", "organisationunitid", coded_as(place_words), "(mfl|hmis)code|ou"),
  location_name = named_as(place_words),
  product = c("product", "dataid", coded_as(product_words)),
  product_name = named_as(product_words),
  date = c(
    "periodid|pe", "(processing|reporting|report|time)?period[eo]?(rapport)?", "date|data|fecha",
    "(processing|reporting)?period(start(date)?)|startdate|datedebut|debutperiode",
    "(processing|reporting)?period(end(date)?)|enddate|datefin|finperiode|targetenddate",
    "(processing|reporting)?periodname|yearmonth|monthyear|moisannee|anneemois",
    "report(ing)?date|daterapport|week(ending|end|start)|monthend(ing)?"
  ),
  month = "(report(ing)?)?month(name)?|mois(rapport)?|mes",
  quarter = "quarter|trimestre",
  week = "(epi|iso)?week|semaine|semana",
  year = "(report(ing)?)?year|annee|an|ano",
  opening = c(
    "(opening|beginning|initial|starting)(stock|balance|inventory|soh)?(onhand)?(units)?",
    "(open|begin|start)(stock|bal(ance)?)|(opening|beginning)bal|broughtforward",
    "(stock|balance|soh|solde|saldo|existencia)(opening|initial|inicial|beginning|start)(month)?",
    "(stock)?(disponible)?debut(mois|periode)?|stockouverture|balancebroughtforward|si"
  ),
  received = "(stock|units)?(received|receipts?|recue?s?|receptions?|entrees?|entradas?|recibid.)",
  used = c(
    "used", "(stock|units)?(dispensed(to[a-z]+)?|consumed|used)|(actual|monthly)?consumption|use",
    "(stock)?(consommee?s?|dispensee?s?|distribuee?s?|utilisee?s?)|consommations?|consum(o|id.)",
    "(stock|units)?(distributed|issued|issues)|usage|sorties?|saidas?|salidas?|dispensad."
  ),
  adjusted = c(
    "adjusted", "(stock)?(adjustments?|corrections?)|(loss|losses)(and)?adjustments?",
    "(pertes?(et)?)?ajustements?|(perdase?)?ajustes?"
  ),
  lost = paste0(
    "(stock)?(loss|losses|lost|discarded|redistributed|expired|damaged|wastage|pertes?|perdas)|",
    "negativeadjustments?|adjustments?negative|ajustements?negatifs?|transfer(s|red)?out"
  ),
  gained = "positiveadjustments?|adjustments?positive|ajustements?positifs?",
  closing = c(
    "closing", "(stock|balance)(on|in)?hand(end)?(month|period)?|soh|physical(stock)?(count)?",
    "(closing|ending|final|end)(stock|balance|inventory|soh)?(onhand)?|close(stock|bal(ance)?)",
    "(stock|balance|solde|saldo|existencia)(closing|end|final|ending)(month|period)?",
    "(stock)?(disponible)?fin(mois|periode)?|stock(disponible(et)?(utilisable)?|cloture)|sdu",
    "(closing|ending)bal|endmonthstock|inventaire(physique)?|inventario|stock|balance"
  ),
  stockout_days = c(
    "(stock)?stock(ed)?out(days|duration)|days(out|without|no)stock|daysstock(ed)?out|outstockdays",
    "jours?ruptures?(stock)?|ruptures?(stock)?jours|dureerupture|dias(ru[p]?tura|sinstock)(stock)?"
  ),
  value = "value|valeur|valor|quantity|quantite",
  submitted = paste0(
    "lastupdated|(date)?(submitted|modified|updated)(on|date)?|submissiondate|",
    "date(soumission|saisie|envoi)"
  ),
  void = "skipped|deleted|emergency(status)?"
)

small_words <- c(
  "of", "the", "at", "in", "for", "this", "during", "total", "quantity", "quantities", "qty",
  "number", "de", "du", "des", "d", "la", "le", "l", "en", "a", "au", "do", "da", "totale",
  "quantite", "quantites", "qte", "nombre", "nb", "nbre", "quantidade", "cantidad"
)

without_accents <- function(text) {
  chartr(
    paste0(
      "\u00e0\u00e1\u00e2\u00e3\u00e7\u00e8\u00e9\u00ea\u00eb\u00ed\u00ee\u00ef\u00f1\u00f3\u00f4",
      "\u00f5\u00f9\u00fa\u00fb\u00c0\u00c7\u00c8\u00c9\u00ca\u00db"
    ),
    "aaaaceeeeiiinooouuuACEEEU", gsub("[\u0300-\u036f]", "", as_utf8(text))
  )
}

heading_key <- function(headings) {
  text <- gsub("([a-z])([A-Z])", "\\1 \\2", without_accents(headings))
  vapply(words_of(text), function(words) {
    kept <- words[!words %in% small_words]
    paste(if (length(kept) > 0L) kept else words, collapse = "")
  }, "")
}

# Each heading's `role`, or NA, and its `rank` among those of that role. `columns` come first. What
# stands in brackets, such as a unit or a form's letter, is passed over if need be.
heading_roles <- function(headings, columns = NULL) {
  role <- names(columns %||% list())[match(plain_heading(headings), plain_heading(columns))]
  role <- as.character(role)[seq_along(headings)]
  rank <- ifelse(is.na(role), NA, 0L)
  bare <- gsub("\\([^)]*\\)|\\[[^]]*\\]", " ", headings)
  for (text in unique(list(headings, bare))) {
    key <- heading_key(text)
    for (k in seq_along(heading_rules$role)) {
      found <- which(is.na(role))
      found <- found[grepl(heading_rules$pattern[k], key[found], perl = TRUE)]
      role[found] <- heading_rules$role[k]
      rank[found] <- k
    }
  }
  list(role = role, rank = rank)
}

plain_heading <- function(headings) plain_name(without_accents(as.character(headings)))

heading_rules <- list(
  role = rep(names(heading_patterns), lengths(heading_patterns)),
  pattern = paste0(
    "^(total)?(quantity)?(", unlist(heading_patterns, use.names = FALSE), ")(quantity)?$"
  )
)

# The best heading of each role takes its name. A second name of a place is the first one's label.
standard_headings <- function(headings, columns) {
  found <- heading_roles(headings, columns)
  role <- found$role
  # Beside its own `used`, Open mSupply's "Adjusted" is use scaled up for stock-outs.
  if (any(heading_key(headings) == "adjustments")) {
    role[heading_key(headings) == "adjusted" & found$rank > 0L] <- NA
  }
  ranked <- order(found$rank)
  best <- ranked[!is.na(role[ranked]) & !duplicated(role[ranked])]
  refuse_twin_headings(headings, role, best)
  names <- plain_heading(headings)
  is_other <- !seq_along(names) %in% best
  names[is_other & names %in% names(heading_patterns)] <- ""
  names[best] <- role[best]
  several <- which(role %in% c(adjustment_parts, "void"))
  names[several] <- paste0(".", role[several], seq_along(several))
  for (key in c("location", "product")) {
    label <- paste0(key, "_name")
    spare <- which(role %in% key & is_other & found$rank > 0L & grepl("^[a-z]*$", names))
    if (!label %in% names && length(spare) > 0L) names[spare[1L]] <- label
    if (!key %in% names) names[names == label] <- key
  }
  # A form for one place calls its products' columns just so.
  if (!"product" %in% names && any(c("code", "name") %in% names) && !"location" %in% names) {
    own <- match(c("code", "name"), names, 0L)
    names[own] <- c("product", "product_name")[seq_len(sum(own > 0L))]
  }
  names
}

refuse_twin_headings <- function(headings, role, best) {
  plain <- plain_heading(headings)
  twins <- best[plain[best] %in% plain[duplicated(plain)]]
  if (length(twins) > 0L) {
    stop_allocast(
      "column", paste0("There is more than one column ", list_code(headings[twins]), "."),
      "Remove or rename all but one."
    )
  }
}

# Headings such as "Amoxicillin Stock received" or "Used, Jan 2024": the `measure` that ends or
# starts each, and the `rest`. Both are NA where there is no measure.
split_headings <- function(headings, columns) {
  headings <- trim(headings)
  measure <- rest <- rep(NA_character_, length(headings))
  space <- "[\\s_:,;|.-]"
  for (n_words in 4:0) {
    words <- sprintf("(?:(?!%s).)+(?:%s+(?:(?!%s).)+){%d}", space, space, space, n_words)
    forms <- c(sprintf("^(.+?)%s+(%s)$", space, words), sprintf("^(%s)%s+(.+)$", words, space))
    for (side in 1:2) {
      open <- which(is.na(measure) & grepl(forms[side], headings, perl = TRUE))
      part <- function(k) sub(forms[side], paste0("\\", k), headings[open], perl = TRUE)
      own <- part(3L - side)
      other <- part(side)
      # A product's name may end in a small word, as "Vitamin A" does.
      edge <- sub(if (side == 1L) "[^a-z].*" else ".*[^a-z]", "", tolower(own))
      fits <- map_distinct(own, function(x) heading_roles(x, columns)$role) %in% report_measures &
        !(nchar(edge) <= 2L & edge %in% small_words) & !has_word(other, derived_words)
      measure[open[fits]] <- own[fits]
      rest[open[fits]] <- other[fits]
    }
  }
  list(measure = measure, rest = rest)
}

derived_words <- "average|avg|mean|adjusted|previous|moyenne|ajust.e|months? of|mois de"

# Month names in French, Portuguese and Spanish, by their first letters.
foreign_months <- c(
  "janv|janeiro|ene", "fev|febrero", "mars|mar[cz]o", "avr|abr", "mai|mayo", "juin|jun[hi]o",
  "juil|jul[hi]o", "aou|ago", "septi?embre|set", "octo?u?bre|out", "novi?embr", "decembre|dez|dic"
)

with_english_months <- function(text) {
  text <- without_accents(text)
  for (k in seq_along(foreign_months)) {
    pattern <- paste0("(?i)(?<![a-z])(", foreign_months[k], ")[a-z]*[.]?( de)?")
    text <- gsub(pattern, month.abb[k], text, perl = TRUE)
  }
  text <- sub("(?i)(?<![a-z])T([1-4])(?![0-9:])", "Q\\1", text, perl = TRUE)
  # As OpenLMIS names its periods.
  sub("^([A-Za-z]{3,9})([0-9]{4})$", "\\1 \\2", text)
}

looks_like_period <- function(text) {
  grepl(
    paste0(
      "(?i)^((19|20)[0-9]{2}([-/_. ]?[mqw]?[0-9]{1,2}){1,2}|([0-9]{1,2}[-/.]){1,2}20[0-9]{2}|",
      "(", paste(month.abb, collapse = "|"), ")[a-z]*[-/_., ]+[0-9]{2,4}|q[1-4][- ]20[0-9]{2}|",
      "[34][0-9]{4})$"
    ),
    with_english_months(trim(text)),
    perl = TRUE
  )
}
