site_name: Kumitate
site_description: Disassembly plans, 3D guides, poses and mechanisms from CAD assemblies
use_directory_urls: false  # so that the pages also open from disk

# Web fonts and `repo_url` would each make the pages call another host.
theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default}
    - {media: "(prefers-color-scheme: dark)", scheme: slate}
extra_css: [site.css]

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_labels: false
            show_if_no_docstring: true
            show_signature_annotations: true
            separate_signature: true
            merge_init_into_class: true
            members_order: source
            docstring_section_style: list
            filters: ["!^_"]

nav:
  - Home: README.md
  - Tutorial: tutorial.md
  - How-to:
      - how-to/install.md
      - how-to/exporting.md
      - how-to/list-the-parts.md
      - how-to/edit-a-guide.md
      - how-to/correct-a-plan.md
      - how-to/edit-with-a-schema.md
      - how-to/publish-a-manual.md
      - how-to/check-an-order.md
      - how-to/batch.md
      - how-to/export-a-mechanism.md
  - Reference:
      - reference/commands.md
      - reference/library.md
      - reference/api.md
      - reference/inputs.md
      - reference/assembly-file.md
      - reference/mates.md
      - reference/mechanisms.md
      - reference/joints.md
      - reference/programs.md
      - Outputs: reference/plan-format.md
      - reference/guide.md
      - reference/cache.md
      - benchmarks.md
      - reference/glossary.md
      - reference/references.md
  - Explanation:
      - explanation/planning.md
      - explanation/building.md
      - explanation/routes.md
      - explanation/product.md
      - explanation/fasteners.md
      - explanation/stability.md
      - explanation/pictures.md
      - explanation/equations.md
      - explanation/solving.md
      - explanation/large-assemblies.md
      - explanation/papers.md
      - explanation/architecture.md
