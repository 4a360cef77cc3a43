FROM python:3.11-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/peakshift \
    && /opt/peakshift/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.11-slim
RUN useradd --uid 10001 --home-dir /data --create-home peakshift
COPY --from=build /opt/peakshift /opt/peakshift
ENV PATH=/opt/peakshift/bin:$PATH PYTHONUNBUFFERED=1
USER 10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=30s --timeout=8s --start-period=30s \
    CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/healthz', timeout=6)"]
ENTRYPOINT ["peakshift"]
CMD ["serve", "--host", "0.0.0.0"]
