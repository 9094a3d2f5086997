# For .github/workflows/: makes the report each week, publishes it on GitHub Pages, and fails if a release is worse.
# It needs the secret ASKFIRST_TOKEN, and Pages set to deploy from GitHub Actions.
name: Usage report

on:
  schedule:
    - cron: "23 6 * * 3"
  workflow_dispatch:

permissions:
  contents: read
  pages: write
  id-token: write

jobs:
  report:
    runs-on: ubuntu-latest
    environment: github-pages
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with:
          node-version: 24
      - run: npm ci
      - name: Make the report
        env:
          ASKFIRST_TOKEN: ${{ secrets.ASKFIRST_TOKEN }}
        run: |
          mkdir site
          npx askfirst report https://stats.example.com --declaration telemetry.mjs > site/index.html
      - uses: actions/upload-pages-artifact@v5
        with:
          path: site
      - uses: actions/deploy-pages@v5
      - name: Raise the alarm if the newest release is worse, or the data has stopped
        env:
          ASKFIRST_TOKEN: ${{ secrets.ASKFIRST_TOKEN }}
        run: npx askfirst report https://stats.example.com --declaration telemetry.mjs --check > /dev/null
