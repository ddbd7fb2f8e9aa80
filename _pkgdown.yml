template:
  bootstrap: 5

reference:
  - title: Overview
    contents: [allocast-package, allocast-glossary, allocast-places, allocast-troubleshooting]
  - title: Whole hubs
    contents:
      - open_hub
      - evaluate_models
      - print.allocast_evaluation
      - plot.allocast_evaluation
      - explain_gap
      - plot.allocast_gap
      - blend_plans
      - score_hub
  - title: Publish
    contents: [report_hub, run_command, write_workflow, write_predevals]
  - title: Ship week after week
    contents: [outlook, plot.allocast_outlook, logistics, plan_shipments, write_shipments, plot.allocast_shipments, replay_season, months_of_stock, allocast-policy]
  - title: Whether to act, and how much to buy
    contents: [threshold_decision, plan_action, score_action, size_supply, plot.allocast_supply]
  - title: Read and check
    contents:
      - read_forecasts
      - read_stock_reports
      - as_forecasts
      - as_problems
      - last_decisions
      - check_forecasts
      - example_hub
      - omicron_data
  - title: Plan
    contents: [plan_allocation, plan_proportional, plan_budget, budget_to_level]
  - title: Budgets and limits
    contents: [budget_recent, limits_by, limit_prices, sum_horizons]
  - title: Score
    contents: [score_allocation, score_plan, score_integrated, score_quantile]
  - title: Compare and plot
    contents: [rank_models, compare_models, plot_score_by_budget, plot_plan, plot_loss_surface]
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
    contents: [allocast, models, hubs, planning, shipments, stock, weekly, flusight, omicron, method, migration]
    contents: [allocast, models, hubs, planning, shipments, weekly, flusight, decisions, omicron, method, migration]
