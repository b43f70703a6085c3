# One image serves as worker, migration and MLflow server.
ARG PYTHON_IMAGE=python:3.11-slim-bookworm
FROM ${PYTHON_IMAGE}

RUN python -m venv /opt/feasilab \
    && useradd --create-home --uid 1000 feasilab
ENV PATH=/opt/feasilab/bin:$PATH PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1

# The dependencies have a layer of their own, so that a change to the source does not reinstall them.
COPY pyproject.toml constraints.txt /src/
RUN cd /src \
    && python -c 'import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))["project"]["dependencies"], sep="\n")' > requirements.txt \
    && pip install --quiet -c constraints.txt -r requirements.txt

# Debian packages that the runs need, such as a simulator. Spaces part their names.
ARG APT_PACKAGES=
RUN if [ -n "$APT_PACKAGES" ]; then \
        apt-get update \
        && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends $APT_PACKAGES \
        && rm -rf /var/lib/apt/lists/*; \
    fi

COPY README.md /src/
COPY problems /src/problems
COPY algorithms /src/algorithms
COPY migrations /src/migrations
COPY service /src/service
RUN pip install --quiet --no-deps /src && rm -r /src

USER feasilab
WORKDIR /home/feasilab
# Numba reads only a cache that it could also write to.
ENV NUMBA_CACHE_DIR=/home/feasilab/.cache/numba MLFLOW_DISABLE_TELEMETRY=true
ENV FEASILAB_DATA=/home/feasilab/data
# A volume that is mounted on one of these folders takes its owner.
RUN mkdir artifacts data .feasilab && feasilab compile

ENTRYPOINT ["feasilab"]
CMD ["worker"]
