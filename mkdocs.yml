# `mkdocs build` writes the manual to site/, where index.html opens without a network or a server.
site_name: genesim
site_description: Grow gene regulatory networks by duplication and innovation inside Neo4j.
use_directory_urls: false
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: readthedocs
  sticky_navigation: false  # Otherwise the side bar scrolls its search box out of sight.
  highlightjs: false # It would come from the network. Pygments colours the code instead.
  search_index_only: true # site/search.js searches it, because the theme's own script needs a server.
  navigation_depth: 2
extra_css: [site/style.css, site/pygments.css]
extra_javascript: [site/search.js]

hooks: [docs/site/generate.py]
exclude_docs: |
  *.py
  __pycache__/
watch: [README.md, CONTRIBUTING.md, cypher]
markdown_extensions:
  - codehilite: { guess_lang: false }
  - toc: { permalink: "#" }

nav:
  - Start:
      - Overview: index.md
      - Tutorial: tutorial.md
      - model.md
  - Networks in Neo4j:
      - runs.md
      - queries.md
      - ensembles.md
      - report.md
      - server.md
  - Real networks:
      - files.md
      - Gene families and signs: families.md
      - fitting.md
  - Studies:
      - motifs.md
      - measures.md
      - sweeps.md
      - rules.md
  - Findings:
      - paper.md
      - real-networks.md
      - performance.md
  - Look up:
      - reference.md
      - reference/commands.md
      - reference/python.md
      - reference/catalogue.md
      - schema.md
      - compatibility.md
      - contributing.md
