FROM python:3.12-slim-bookworm AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY migrations migrations
COPY scripts scripts
COPY service service
RUN python -m venv /opt/upick \
    && /opt/upick/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.12-slim-bookworm
COPY --from=build /opt/upick /opt/upick
# Kernels are cached for one processor model. Naming a common one lets those compiled here run on any host.
ENV PATH=/opt/upick/bin:$PATH \
    NUMBA_CPU_NAME=generic \
    NUMBA_CACHE_DIR=/var/cache/upick \
    UPICK_DATA_DIR=/var/lib/upick \
    PYTHONUNBUFFERED=1
RUN useradd --system --uid 10001 --no-create-home upick \
    && install -d -o upick -m 700 /var/cache/upick /var/lib/upick
USER 10001
RUN python -c "from upick.engine import batching, routing, slotting; \
    routing.warm_up(); batching.warm_up(); slotting.warm_up()"
VOLUME /var/lib/upick
# So that `upick backup site.zip` writes to the volume.
WORKDIR /var/lib/upick
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s \
    CMD ["python", "-c", "import urllib.request as u; u.urlopen('http://127.0.0.1:8000/health/ready', timeout=4)"]
ENTRYPOINT ["upick"]
CMD ["serve", "--host", "0.0.0.0", "--port", "8000"]
