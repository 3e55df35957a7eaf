FROM rust:1-trixie AS build
WORKDIR /source
COPY . .
RUN cargo install --locked --profile dist --path . --root /built

FROM debian:trixie-slim
# Mesa drives AMD and Intel cards, and the CPU. NVIDIA's runtime brings its own driver, which needs libegl1 and libxext6.
RUN apt-get update \
    && apt-get install -y --no-install-recommends libvulkan1 mesa-vulkan-drivers libegl1 libxext6 \
    && rm -rf /var/lib/apt/lists/*
ENV NVIDIA_DRIVER_CAPABILITIES=graphics,compute,utility
COPY --from=build /built/bin/whorls /usr/local/bin/whorls
WORKDIR /data
ENTRYPOINT ["whorls"]
