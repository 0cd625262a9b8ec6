FROM python:3.13-slim AS build
ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
WORKDIR /source
COPY requirements requirements
RUN python -m venv /opt/rankmix && /opt/rankmix/bin/pip install --no-deps -r requirements/run.txt
RUN pip install --no-deps -r requirements/build.txt
COPY . .
RUN pip wheel --no-deps --no-build-isolation --wheel-dir dist . \
    && /opt/rankmix/bin/pip install --no-deps dist/*.whl

FROM python:3.13-slim
RUN useradd --uid 10001 --user-group --no-create-home rankmix \
    && install -d -o rankmix -g rankmix /var/cache/rankmix /var/lib/rankmix
COPY --from=build /opt/rankmix /opt/rankmix
ENV PATH=/opt/rankmix/bin:$PATH \
    RANKMIX_CACHE_DIR=/var/cache/rankmix \
    RANKMIX_DATA_DIR=/var/lib/rankmix
USER 10001:10001
# These kernels suit this processor. On another kind, the first worker compiles its own.
RUN python -c "import rankmix.sampler; rankmix.sampler.warm_up()"
EXPOSE 8000
CMD ["rankmix", "serve", "--host", "0.0.0.0"]
