# Ranks this hub's models and publishes the page. Written by allocast::write_workflow().
# In the repository's Settings, under Pages, set the source to "GitHub Actions".
# GitHub stops the schedule after 60 days without activity. Enable it again under Actions.
name: Allocation report

on:
  schedule:
    - cron: '<schedule>'
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: allocast
  cancel-in-progress: false

jobs:
  report:
    runs-on: ubuntu-latest
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: r-lib/actions/setup-r@v2
        with:
          use-public-rspm: true
      # The hub's own .Rprofile, such as renv's, would print lines and choose another library.
      - uses: r-lib/actions/setup-r-dependencies@v2
        env:
          R_PROFILE_USER: ~/.Rprofile
        with:
          packages: '<package>'
          extra-packages: any::htmltools, any::nanoarrow, any::readxl, any::yaml
          dependencies: '"hard"'
      # A cache cannot be changed, so each run saves its own, and starts from the newest.
      - name: Fetch the stored rounds
        uses: actions/cache/restore@v6
        with:
          path: ${{ runner.temp }}/rounds
          key: allocast-rounds-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: allocast-rounds-
      - name: Write the page
        id: page
        env:
          R_PROFILE_USER: /dev/null
          SETTINGS: '<settings>'
        run: |
          allocast=$(Rscript -e 'cat(system.file("exec", "allocast", package = "allocast"))')
          Rscript "$allocast" report --settings "$SETTINGS" \
            --output "$RUNNER_TEMP/rounds" --file "$RUNNER_TEMP/site/index.html"
      - name: Keep the stored rounds, even after a failure
        if: ${{ !cancelled() && steps.page.outcome != 'skipped' }}
        uses: actions/cache/save@v6
        with:
          path: ${{ runner.temp }}/rounds
          key: allocast-rounds-${{ github.run_id }}-${{ github.run_attempt }}
      - uses: actions/upload-pages-artifact@v5
        with:
          path: ${{ runner.temp }}/site

  publish:
    needs: report
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
