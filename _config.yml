title: Empirical Auctions
author: The Empirical Auctions authors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [_build, .venv, ".*", "**/.*", auctionbook, benchmarks, data, tests, tools]

execute:
  # A cache would not notice a change in the package, and would show old numbers.
  execute_notebooks: force
  timeout: 300
  stderr_output: error

parse:
  myst_enable_extensions: [colon_fence, dollarmath]

bibtex_bibfiles: [book/reference/references.bib]

html:
  extra_footer: Text under CC BY 4.0, code under the MIT licence.

launch_buttons:
  binderhub_url: ""
  colab_url: ""

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx_exercise
    - sphinx_proof
    - sphinx-mathjax-offline
  config:
    autodoc_member_order: bysource
    autodoc_typehints: none
    bibtex_reference_style: author_year
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_theme_options:
      home_page_in_toc: true
      navbar_persistent: []
      use_download_button: true
    napoleon_use_rtype: false
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_merge_streams: true
