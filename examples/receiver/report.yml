# For .github/workflows/: fails on any day on which the newest release is worse, the data has stopped or the Worker is in trouble,
# and publishes the report on GitHub Pages each Monday. It needs the secret ASKFIRST_TOKEN, and Pages set to deploy from GitHub Actions.
# In a public repository, GitHub turns a schedule off after 60 days without activity.
name: Usage report

on:
  schedule:
    - cron: "23 6 * * 1"
    - cron: "23 6 * * 0,2-6"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  report:
    runs-on: ubuntu-latest
    outputs:
      page: ${{ steps.report.outputs.page }}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with:
          node-version: 24
      - run: npm ci
      # An export reads the whole database, so there is only one. Monday's alarm is therefore about the weeks that are published.
      - name: Make the report, and raise the alarm
        id: report
        env:
          ASKFIRST_TOKEN: ${{ secrets.ASKFIRST_TOKEN }}
          # Two pages of one week could differ by one person's runs, so a run by hand or a second attempt publishes nothing.
          PUBLISH: ${{ github.event.schedule == '23 6 * * 1' && github.run_attempt == 1 }}
        run: |
          flags=(--check)
          # A week's summaries arrive during the next. With single events only, 'last sunday' will do.
          if "$PUBLISH"; then flags+=(--until "$(date -u -d 'last sunday - 7 days' +%F)"); fi
          mkdir site
          code=0
          npx askfirst report https://stats.example.com --declaration telemetry.mjs "${flags[@]}" > site/index.html 2> notes || code=$?
          if "$PUBLISH" && [ -s site/index.html ]; then echo page=true >> "$GITHUB_OUTPUT"; fi
          # The notes of a finished report have the day's figures, and this log may be public.
          if [ ! -s site/index.html ]; then
            cat notes
          elif [ "$code" != 0 ]; then
            echo '::error::The newest release is worse, or the data has stopped. To see which, run askfirst report --check.'
          fi
          exit "$code"
      - if: ${{ !cancelled() && steps.report.outputs.page }}
        uses: actions/upload-pages-artifact@v5
        with:
          path: site

  # The Worker says so if it lacks a release's declaration, or cannot delete what has expired.
  health:
    runs-on: ubuntu-latest
    steps:
      - run: curl --silent --show-error https://stats.example.com/health | tee /dev/stderr | jq --exit-status .ok

  publish:
    needs: report
    if: ${{ !cancelled() && needs.report.outputs.page }}
    runs-on: ubuntu-latest
    environment: github-pages
    permissions:
      pages: write
      id-token: write
    steps:
      - uses: actions/deploy-pages@v5
