# conda env create -f environment.yml
name: nsearch
channels: [conda-forge]
dependencies:
  - python=3.11
  - make
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .[workflow,test]
