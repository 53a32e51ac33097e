# Read only with --software-deployment-method conda. Other runs use the current environment.
channels:
  - conda-forge
dependencies:
  - python >=3.11
  - pip
  - pip:
      - ../..
