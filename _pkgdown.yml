template:
  bootstrap: 5

reference:
  - title: Overview
    contents: [allocast-package]
  - title: Read and check
    contents: [read_forecasts, as_forecasts, check_forecasts, example_hub, omicron_data]
  - title: Plan
    contents: [plan_allocation, plan_proportional, plan_budget, budget_to_level]
  - title: Limits and shipments
    contents: [limits_by, limit_prices, sum_horizons]
  - title: Score
    contents: [score_allocation, score_plan, score_integrated, score_quantile]
  - title: Compare and plot
    contents: [rank_models, compare_models, plot_score_by_budget, plot_plan, plot_loss_surface]
  - title: Whole hubs
    contents: [score_hub, report_hub]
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
    contents: [allocast, planning, hubs, method, omicron, migration]
