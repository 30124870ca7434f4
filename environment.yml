# conda env create --file environment.yml; run it in the checkout.
name: wavedamp
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python>=3.11
  - filelock>=3.13
  - jinja2>=3.1
  - jsonschema>=4.18
  - lazy-loader>=0.4
  - matplotlib>=3.10
  - netcdf4>=1.7.2
  - numba>=0.64
  - numpy>=2.4.5
  - openpyxl>=3.1
  - pillow>=10.0
  - pint>=0.24.4
  - psutil>=5.9
  - pygments>=2.15
  - pyyaml>=6.0.3
  - scipy>=1.15
  - snakemake>=9.27,<10
  - snakemake-executor-plugin-slurm>=2.8
  - tabulate>=0.9
  - threadpoolctl>=3.5
  - tqdm>=4.66
  - xarray>=2025.1
  - pip
  - pip:
      - --editable .
