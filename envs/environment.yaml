# For conda users. From the checkout: conda env create -f envs/environment.yaml, activate it,
# then pip install --no-deps .
name: saddlewalk
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
