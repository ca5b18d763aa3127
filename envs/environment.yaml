# For installing saddlewalk with conda. From the checkout:
#
#     conda env create -f envs/environment.yaml
#     conda activate saddlewalk
#     pip install --no-deps .
#
# It is not for Snakemake's conda deployment (--sdm conda, --use-conda), which the workflow
# ignores: every job runs in the installation that started the campaign.
name: saddlewalk
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
