# The rules' environment under `--sdm conda`, with the pins of requirements.txt.
# mixeda itself is not in it: a job loads the code that planned it.
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - charset-normalizer==3.5.3
      - cloudpickle==3.1.3
      - cma==4.6.0
      - contourpy==1.3.3
      - cycler==0.12.1
      - fonttools==4.69.1
      - ioh==0.4.2
      - Jinja2==3.1.6
      - kiwisolver==1.5.1
      - llvmlite==0.50.0
      - markdown-it-py==4.4.0
      - MarkupSafe==3.0.4
      - matplotlib==3.11.2
      - mdurl==0.1.2
      - numba==0.68.1
      - numpy==2.4.6
      - packaging==25.0
      - pandas==3.1.2
      - pillow==13.0.0
      - psutil==7.2.2
      - pyarrow==26.0.1
      - Pygments==2.21.0
      - pyparsing==3.3.4
      - python-dateutil==4.0.0
      - rich==15.0.0
      - ruamel.yaml==0.19.1
      - scipy==1.17.1
      - tzdata==2026.6
