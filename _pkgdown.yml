template:
  bootstrap: 5

reference:
  - title: Overview
    contents: [allocast-package, allocast-glossary, allocast-places, allocast-troubleshooting]
  - title: A hub, or tables
    contents:
      - open_hub
      - read_forecasts
      - read_stock_reports
      - as_forecasts
      - as_problems
      - last_decisions
      - check_forecasts
      - sum_horizons
      - example_hub
      - omicron_data
  - title: An outlook of need
    contents: [outlook, plot.allocast_outlook]
  - title: Logistics, budgets and limits
    contents: [logistics, months_of_stock, allocast-policy, budget_recent, limits_by, threshold_decision]
  - title: A plan
    contents:
      - plan_allocation
      - blend_plans
      - plan_shipments
      - write_shipments
      - plot.allocast_shipments
      - plan_action
      - plan_budget
      - size_supply
      - plot.allocast_supply
      - plan_proportional
      - limit_prices
      - budget_to_level
      - plot_plan
  - title: An evaluation
    contents:
      - evaluate_models
      - print.allocast_evaluation
      - plot.allocast_evaluation
      - explain_gap
      - plot.allocast_gap
      - replay_season
      - compare_models
      - rank_models
      - score_hub
      - score_allocation
      - score_action
      - score_plan
      - score_integrated
      - score_quantile
      - plot_score_by_budget
      - plot_loss_surface
      - report_hub
      - run_command
      - write_workflow
      - write_predevals
  - title: For alloscore, alloscore2 and distfromq scripts
    contents:
      - allocast-compat
      - allocate
      - alloscore
      - slim
      - post_process
      - oracle_allocate
      - as_alloscore_df
      - gpl_loss_fun
      - new_gpl_df
      - stdize_news_params
      - add_pdqr_funs
      - make_p_fn
      - plot_components

articles:
  - title: Guides
    navbar: ~
    contents:
      [allocast, hubs, stock, planning, shipments, decisions, weekly, flusight, omicron, method, migration]
