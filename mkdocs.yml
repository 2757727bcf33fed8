site_name: pgmpy-requisite
site_description: Faster exact inference, the numbers to elicit, and model building for pgmpy
site_dir: build/site
use_directory_urls: false # so that the site opens from a folder
strict: true
validation:
  anchors: warn
  omitted_files: warn

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections]
  palette:
    - { media: "(prefers-color-scheme: light)", scheme: default }
    - { media: "(prefers-color-scheme: dark)", scheme: slate }

markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - pymdownx.snippets: { check_paths: true }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_options: { warnings: false }
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 3
            members_order: source
            merge_init_into_class: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

nav:
  - Start:
      - index.md
      - tutorial.md
      - installation.md
  - Get answers:
      - inference.md
      - frames.md
      - questions.md
      - large-networks.md
      - pictures.md
  - Speed up pgmpy:
      - from-variable-elimination.md
      - acceleration.md
      - sets-and-pruning.md
  - Build a model:
      - building.md
      - editor.md
      - elicitation.md
      - learning.md
      - web-page.md
      - decisions.md
  - Reference:
      - models-and-evidence.md
      - formulas.md
      - files.md
      - command-line.md
      - api.md
      - performance.md
      - architecture.md
      - changelog.md
