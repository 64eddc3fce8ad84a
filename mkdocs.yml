site_name: HeavyPath recommender
strict: true
theme:
  name: readthedocs
  highlightjs: false  # it would be loaded from another site
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - index.md
  - tutorial.md
  - explanation/concepts.md
  - Guides:
      - guides/import-files.md
      - guides/spotify.md
      - guides/your-music.md
      - guides/own-tables.md
      - guides/python.md
      - guides/lists.md
      - guides/home-page.md
      - guides/continue.md
      - guides/itineraries.md
      - guides/sql-recipes.md
      - guides/export-and-report.md
      - guides/operations.md
      - guides/deploy.md
      - guides/replication.md
      - guides/scale.md
  - Reference:
      - reference/job-file.md
      - reference/commands.md
      - reference/tables.md
      - reference/python.md
      - reference/files.md
      - reference/database-server.md
      - reference/glossary.md
  - Explanation:
      - explanation/measures.md
      - explanation/ranker.md
      - explanation/algorithms.md
      - explanation/auto.md
      - explanation/tours.md
      - explanation/architecture.md
      - explanation/faults.md
  - Benchmarks:
      - benchmarks/quality.md
      - benchmarks/sessions.md
      - benchmarks/home-page.md
      - benchmarks/tours.md
      - benchmarks/search.md
      - benchmarks/night.md
      - benchmarks/model.md
      - benchmarks/library.md
      - benchmarks/data.md
