FROM python:3.14-slim AS build
COPY . /source
# hdrhistogram has no wheel for every processor, so this stage can compile.
RUN apt-get update && apt-get install -y --no-install-recommends gcc libc6-dev \
    && python -m venv /opt/crosspit \
    && /opt/crosspit/bin/pip install --no-cache-dir /source

FROM python:3.14-slim
COPY --from=build /opt/crosspit /opt/crosspit
ENV PATH=/opt/crosspit/bin:$PATH PYTHONUNBUFFERED=1
WORKDIR /srv/crosspit
COPY deploy/crosspit.toml deploy/healthy.py ./
COPY crosspit/examples examples
RUN useradd --uid 10001 --no-create-home crosspit && install -d -o crosspit data
USER 10001
VOLUME /srv/crosspit/data
EXPOSE 9878 9879 9880
HEALTHCHECK --interval=5s --timeout=5s --start-period=30s CMD ["python", "healthy.py", "9880"]
CMD ["crosspit", "serve", "--data", "data"]
