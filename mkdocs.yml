site_name: labemf
site_description: Activity coefficients of salts from the EMF of ion-selective electrodes
use_directory_urls: false  # so that the site opens from a folder, without a server
theme:
  name: readthedocs
  highlightjs: false  # it would be fetched from the network
  navigation_depth: 2
extra_css: [site.css]
hooks: [docs/reference/hook.py]
exclude_docs: |
  *.py
  __pycache__/
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:  # the hook adds the Python API
  - Start:
      - Overview: index.md
      - tutorial.md
      - first-measurement.md
      - window.md
      - troubleshooting.md
  - Measuring:
      - protocols.md
      - planning.md
      - weighing.md
      - instruments.md
      - automatic.md
      - steering.md
      - recovery.md
      - endings.md
      - equilibrium.md
      - simulator.md
  - Results:
      - files.md
      - analysis.md
      - models.md
      - library.md
      - publishing.md
      - python.md
  - The project:
      - performance.md
      - architecture.md
      - CONTRIBUTING.md
  - Reference:
      - glossary.md
      - bibliography.md
      - reference/commands.md
      - reference/json-keys.md
      - reference/protocol-keys.md
      - reference/bench-keys.md
