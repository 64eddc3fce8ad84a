# From the repository's root: docker build -f jobs/deploy/Dockerfile -t recommender .

FROM python:3.11-slim AS build
COPY . /source
RUN python -m venv /opt/recommender \
    && /opt/recommender/bin/pip install --no-cache-dir --constraint /source/constraints.txt /source

FROM python:3.11-slim
# LightGBM, behind scores.ranker, needs the OpenMP runtime.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends libgomp1 \
    && rm -rf /var/lib/apt/lists/*
RUN useradd --uid 10001 --user-group --create-home recommender \
    && install --directory --owner recommender /var/cache/recommender
COPY --from=build /opt/recommender /opt/recommender
ENV PATH=/opt/recommender/bin:$PATH \
    RECOMMENDER_JOBS_DIR=/etc/recommender/jobs \
    NUMBA_CACHE_DIR=/var/cache/recommender
USER 10001
WORKDIR /home/recommender
ENTRYPOINT ["recommender"]
CMD ["schedule"]
