skip_if_not_installed("htmltools")

as_number <- function(text) as.double(gsub("[,%<>]", "", text))

# The last round is that of 23 February.
season <- simulate_season(n_places = 26, horizons = 0:2)
evaluation <- evaluate_season(season, blend = TRUE)
page <- page_of(evaluation, today = "2030-02-25")

test_that("a place finds itself on the first screen, with its units under the plan on offer", {
  seen <- in_chromium(page, width = 360, "
    const before = firstScreen(), chooser = document.querySelector('#place');
    chooser.value = 'C';
    chooser.dispatchEvent(new Event('change'));
    return {
      before, after: firstScreen(), hash: location.hash, places: tableIn('#places-1'),
      plan: tableIn('#plan-1'), chosen: all('tr.chosen').map(row => row.cells[0].textContent)
    };
  ")
  expect_match(seen$before, "Find your place.*What to use: the blend of all plans")
  expect_no_match(seen$before, "would have been sent|lost to|evised counts")
  expect_equal(seen[c("hash", "chosen")], list(hash = "#place=C", chosen = rep("C", 3)))

  past <- merge(evaluation$plans, season$final)
  mean_of <- function(x) c(tapply(x, past$location, mean)[seen$places$Place], use.names = FALSE)
  short <- mean_of(pmax(past$observation - past$allocation, 0))
  expect_lte(max(abs(as_number(seen$places$`Units sent`) - mean_of(past$allocation))), 0.5)
  expect_lte(max(abs(as_number(seen$places$`Units short`) - short)), 0.5)
  own <- subset(seen$places, Place == "C")
  expect_match(seen$after, paste0(
    "C Send it ", subset(seen$plan, Place == "C")[[2]], " of .* week ending 2030-03-02.*",
    "would have been sent ", own$`Units sent`, " and been ", own$`Units short`, " short"
  ))
})

test_that("another budget shows and downloads its own plan, and both choices outlast a reload", {
  page <- page_of(
    with_uncertain_place(season, "C")$forecasts,
    observed = season$observed, budget = 3000, today = "2030-02-25"
  )
  seen <- in_chromium(page, width = 360, "
    const state = () => ({
      card: seenText('.place:not([hidden])'), table: tableIn('#plan-1'), text: seenText('#plan-1'),
      link: document.querySelector('#plan-1 a[download]').outerHTML,
      chosen: all('select').map(chooser => chooser.value)
    });
    if (window.name !== '') return {before: JSON.parse(window.name), after: state()};
    const pick = (selector, value) => {
      const chooser = document.querySelector(selector);
      chooser.value = value;
      chooser.dispatchEvent(new Event('change'));
    };
    pick('#place', 'C');
    document.querySelector('#plan-1 th button').click();
    pick('#plan-1 select', '14000');
    window.name = JSON.stringify(state());
    addEventListener('hashchange', () => location.reload());
    document.querySelector('a[href=\"#left-out-1\"]').click();
  ")
  plan <- downloaded(page, "-14000-units")
  expect_equal(sum(as.double(plan[[2]])), 14000)
  scaled <- with(list(x = downloaded(page)), as.double(x[[2]][match(plan$Place, x$Place)]) * 14 / 3)
  expect_gt(max(abs(as.double(plan[[2]]) - scaled)), 5)
  for (state in seen) {
    expect_equal(state$chosen, c("C", "14000", "14000"))
    expect_equal(downloaded(state$link), plan)
    shown <- state$table[match(plan$Place, state$table$Place), ]
    expect_equal(as_number(shown$Units), as.double(plan[[2]]))
    expect_equal(shown$Risk, plan[[4]])
    own <- subset(shown, Place == "C")
    expect_match(state$card, paste0(
      "Send it ", own$Units, " of the 14,000 units.* running short ", own$Risk, ". In the past"
    ))
    expect_match(state$text, "It divides 14,000 units")
  }
})

test_that("without its script, a page has every plan and download, and no broken link", {
  bare <- sub("(?s)<script>.*</script>", "", page, perl = TRUE)
  seen <- in_chromium(bare, width = 360, "
    const every = selector => Array.from(document.querySelectorAll(selector));
    every('details').forEach(details => details.open = true);
    return {
      controls: every('select').filter(x => x.offsetHeight > 0).length, plan: tableIn('#plan-1'),
      links: every('.budgets a').filter(x => x.offsetHeight > 0).length,
      lines: every('.budgets details details').map(x => x.innerText),
      broken: every('a[href^=\"#\"]').filter(x => !document.querySelector(x.hash)).length,
      reasons: every('#answer-1 p').find(x => /^Scored/.test(x.innerText)).querySelector('a').hash,
      excess: document.documentElement.scrollWidth - document.documentElement.clientWidth
    };
  ")
  expect_equal(
    seen[c("controls", "links", "broken", "reasons", "excess")],
    list(controls = 0, links = 9, broken = 0, reasons = "#left-out-1", excess = 0)
  )
  expect_match(seen$lines[5], paste0("C: ", subset(seen$plan, Place == "C")$Units, ";"))
})

test_that("the ranking is open and first, and is coloured as the chart is", {
  # Per capita is nearly right here, so a rule could be the best.
  sizes <- rlang::set_names(sqrt(1:5), LETTERS[1:5])
  close <- evaluate_season(simulate_season(c(a = 0.4, b = 0.45, c = 3)), shares = sizes)
  seen <- in_chromium(page_of(close), "
    const first = document.querySelector('table');
    return {
      heading: seenText('h3'), open: first.closest('details').open, table: tableIn('body'),
      blueRows: Array.from(first.tBodies[0].rows, row =>
        getComputedStyle(row.cells[0]).borderLeftColor === 'rgb(0, 114, 178)'),
      blueBars: all('.bar:has(circle[fill=\"#0072B2\"]) > :first-child').map(x => x.innerText)
    };
  ")
  expect_equal(seen[c("heading", "open")], list(heading = "The full ranking", open = TRUE))
  expect_equal(seen$table$Skill, sprintf("%.2f", close$ranking$skill))
  is_best <- seen$table$Verdict == "as good as the best"
  expect_equal(seen$blueRows, is_best)
  expect_equal(seen$blueBars, seen$table$Model[is_best])
  expect_true(is_best[1] && !all(is_best))
})

test_that("the first screen warns of a blend that lost to a rule, and of revised counts", {
  lost <- simulate_season(c(a = 2, b = 2.5))
  lost <- evaluate_season(replace(lost, "observed", list(lost$final)), blend = TRUE)
  skill <- subset(lost$ranking, model_id == "blend")$skill
  expect_gt(skill, 1)
  seen <- in_chromium(
    page_of(lost, today = "2030-02-21"), "return [firstScreen(), seenText('#plan-1')]", 360
  )
  expect_match(seen[1], "What to use: dividing by recent counts.", fixed = TRUE)
  expect_match(seen[1], sprintf("lost to a simple rule.* It scored %.2f", skill))
  expect_match(seen[1], "evised counts")
  expect_match(seen[2], "This plan comes from dividing by recent counts")
})

test_that("every model, target and task that is left out is on the page, and so are the filters", {
  hub <- copy_example_hub()
  rows <- subset(example_forecasts, model_id == "sim-biased" & reference_date == "2025-01-04")[-1]
  submit <- function(model, content) {
    write_in(hub, paste0("model-output/", model, "/2025-01-04-", model, ".csv"), content)
  }
  submit("team-broken", "<html>404</html>")
  submit("team-deaths", transform(rows, target = "wk inc death"))
  submit("team-once", rows)
  observed <- transform(example_observed, target = "wk inc hosp")
  page <- suppressWarnings(page_of(hub, observed = observed, from = "2024-12-14", horizons = 1))
  seen <- in_chromium(page, "return {
    top: firstScreen(), answer: seenText('#answer-1'), ranked: tableIn('#ranking-1'),
    others: tableIn('#ranking-1 details:nth-of-type(2)')
  }")
  submitted <- list.files(file.path(hub, "model-output"))
  expect_equal(setdiff(submitted, seen$ranked$Model), sort(seen$others$Model))
  why <- rlang::set_names(seen$others$Why, seen$others$Model)
  expect_match(why[["team-broken"]], "1 file could not be read")
  expect_match(why[["team-deaths"]], "forecast only wk inc death")
  expect_match(why[["team-once"]], "under 50% of the tasks")
  expect_match(seen$top, "rounds from 2024-12-14; the horizons 1. Not used, by choice: 1 round")
  expect_match(
    seen$answer, "Left out: 1 task (1 for targets that are not ranked); 1 target (wk inc death)",
    fixed = TRUE
  )
})

test_that("on a phone, no table hides a row or a column, and each figure is named", {
  seen <- in_chromium(page_of(evaluation, today = "2030-02-21"), width = 320, "
    all('details').forEach(details => details.open = true);
    const width = document.documentElement.clientWidth;
    const cells = all('td').filter(cell => cell.textContent !== '');
    const isCut = box => box.scrollWidth > box.clientWidth || box.scrollHeight > box.clientHeight;
    const figure = document.querySelector('#plan-1 .wide td.number');
    const isUnseen = x => x.offsetWidth === 0 || x.getBoundingClientRect().right > width;
    return {
      n_cut: all('.scroll').filter(isCut).length, n_cells: cells.length,
      n_unseen: cells.filter(isUnseen).length,
      label: getComputedStyle(figure, '::before').content
    };
  ")
  expect_gt(seen$n_cells, 400)
  expect_equal(seen[c("n_cut", "n_unseen")], list(n_cut = 0, n_unseen = 0))
  expect_match(seen$label, "Units.*2030-02-23")
})

test_that("a page that is read after its week says so", {
  notices <- lapply(c("2020-01-04", "2999-01-05"), function(day) {
    day <- as.double(as.Date(day))
    report_staleness(list(is_past = FALSE, steps = steps_of("wk"), marked = day, today = day - 7))
  })
  seen <- in_chromium(html_page("Old", notices), "return firstScreen()")
  expect_match(seen, "out of date: it was made on 2019-12-28, and the week ending 2020-01-04 has")
  expect_no_match(seen, "2999")
})

test_that("in print nothing folded is lost, and headings repeat on each sheet", {
  names <- sprintf("Place%03d", 1:150)
  table <- folding_table("Long", list(Name = names, Amount = 1:150))
  sheets <- printed_sheets(html_page("Tables", folded("Outer", table)))
  expect_equal(unlist(regmatches(sheets, gregexpr("Place[0-9]+", sheets))), names)
  expect_gt(length(sheets), 1)
  expect_match(grep("Place[0-9]", sheets, value = TRUE), "Name +Amount")
})

injected <- paste0(
  "\"'></title></svg></script><img src=x onerror=window.ran=1>", "<script>window.ran=1</script>"
)

injected_page <- function() {
  errors <- c(0.1, seq(0.2, 1.5, length.out = 14))
  season <- simulate_season(rlang::set_names(errors, c(injected, strrep(letters[1:14], 40))))
  rename <- function(table) transform(table, location = sub("^A$", paste0("=", injected), location))
  season$forecasts <- transform(rename(season$forecasts), target = paste("hosp", injected))
  season$observed <- rename(season$observed)
  page_of(evaluate_season(season, blend = TRUE), title = injected)
}

test_that("in a browser, names stay text and nothing overflows a phone", {
  page <- injected_page()
  seen <- in_chromium(page, width = 360, "
    all('details').forEach(details => details.open = true);
    const width = document.documentElement.clientWidth;
    const beyond = node => {
      const box = node.getBoundingClientRect();
      return box.left < 0 || box.right > width;
    };
    return {
      ran: 'ran' in window, foreign: all('img').length, title: document.title, width: innerWidth,
      names: all('.bar > span').map(node => node.textContent),
      labels: all('.bar > svg').map(node => node.getAttribute('aria-label')),
      excess: document.documentElement.scrollWidth - width,
      n_texts: all('svg text').length, n_beyond: all('svg text, .scroll').filter(beyond).length
    };
  ")
  expect_equal(
    seen[c("ran", "foreign", "title", "width", "excess", "n_beyond")],
    list(ran = FALSE, foreign = 0, title = injected, width = 360, excess = 0, n_beyond = 0)
  )
  expect_gt(seen$n_texts, 10)
  expect_true(injected %in% seen$names)
  expect_true(any(startsWith(seen$labels, injected), na.rm = TRUE))
  expect_true(paste0("'=", injected) %in% downloaded(page)$Place)
})

test_that("in a browser, tables sort, and long ones are folded until they are printed", {
  columns <- list(Name = c("b", "a10", "a9", "c"), Amount = c("1,200", "", "-3", "85"))
  long <- folding_table("Long", list(Row = 1:13))
  seen <- in_chromium(html_page("Tables", list(html_table(columns), long)), "
    const table = document.querySelector('table'), details = document.querySelector('details');
    const press = i => {
      table.querySelectorAll('button')[i].click();
      return Array.from(table.tBodies[0].rows, row => row.cells[i].textContent);
    };
    const open = event => (dispatchEvent(new Event(event)), details.open);
    return {
      up: press(1), down: press(1), names: press(0),
      open: [details.open, open('beforeprint'), open('afterprint')]
    };
  ")
  expect_equal(seen, list(
    up = c("-3", "85", "1,200", ""), down = c("1,200", "85", "-3", ""),
    names = c("a9", "a10", "b", "c"), open = c(FALSE, TRUE, FALSE)
  ))
})
