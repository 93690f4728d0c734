FROM python:3.11-slim

ENV PIP_NO_CACHE_DIR=1 \
    PIP_DISABLE_PIP_VERSION_CHECK=1 \
    PIP_ROOT_USER_ACTION=ignore \
    PYTHONUNBUFFERED=1 \
    NUMBA_CACHE_DIR=/var/cache/svemlab \
    SVEMLAB_HOME=/data

# The libraries come first, so that a change of the code does not install them again.
COPY requirements.txt /src/
RUN pip install -r /src/requirements.txt

COPY pyproject.toml README.md /src/
COPY engine /src/engine
COPY pages /src/pages
COPY sample_data /src/sample_data
COPY svemlab /src/svemlab
COPY ui /src/ui
RUN pip install --no-deps /src \
    && rm -r /src \
    && useradd --create-home --uid 1000 svemlab \
    && install -d -o svemlab -g svemlab -m 700 "$NUMBA_CACHE_DIR" "$SVEMLAB_HOME"

USER svemlab
WORKDIR /home/svemlab

# Kernels are compiled for this processor; on another kind they compile once more, at first use.
RUN svemlab warm-up

VOLUME /data
EXPOSE 8501
HEALTHCHECK --interval=30s --timeout=5s --start-period=30s \
    CMD ["python", "-c", "from http.client import HTTPConnection as C; c = C('127.0.0.1', 8501, timeout=4); c.request('GET', '/_stcore/health'); raise SystemExit(c.getresponse().status != 200)"]

CMD ["svemlab", "app", "--host", "0.0.0.0", "--port", "8501", "--no-browser"]
