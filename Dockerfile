FROM python:3.11-slim-bookworm AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md LICENSE ./
COPY alembic alembic
COPY app app
COPY docker docker
RUN sh docker/install.sh /opt/nextmeasure

FROM python:3.11-slim-bookworm
RUN useradd --uid 10001 --no-create-home --home-dir /data nextmeasure \
    && install --directory --owner nextmeasure /data /secrets
COPY --from=build /opt/nextmeasure /opt/nextmeasure
ENV PATH=/opt/nextmeasure/bin:$PATH
USER 10001
# With no NEXTMEASURE_DATABASE_URL, the SQLite file is made here.
WORKDIR /data
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=10s --start-period=180s CMD ["check-ready", "8000"]
ENTRYPOINT ["entrypoint"]
CMD ["nextmeasure", "serve", "--host", "0.0.0.0"]
