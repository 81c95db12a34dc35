format: jb-book
root: book/index
parts:
  - caption: Foundations
    numbered: 2
    chapters:
      - file: book/foundations/theory
      - file: book/foundations/distributions
      - file: book/foundations/bids_to_values
  - caption: Papers
    numbered: 2
    chapters:
      - file: book/papers/brendstrup_paarsch
  - caption: Studies
    numbered: 2
    chapters:
      - file: book/studies/timber
  - caption: Reference
    chapters:
      - file: book/reference/api
      - file: book/reference/notation
      - file: book/reference/data
      - file: book/reference/benchmarks
      - file: book/reference/replication
      - file: book/reference/errata
      - file: book/reference/bibliography
