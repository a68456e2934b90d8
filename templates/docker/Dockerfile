# Engine images for hosts that are not Linux:
#   docker build --target snarkos -t aleo-snarkos .    then   aleo-devnet start --runtime docker --validators 4 --image aleo-snarkos
#   docker build --target devnode -t aleo-devnode .    then   aleo-devnet start --runtime docker --image aleo-devnode
#   docker build --target leo -t aleo-leo .            then   aleo-devnet start --runtime docker --engine leo --image aleo-leo

FROM rust:1-trixie AS rust-build
RUN apt-get update && apt-get install -y --no-install-recommends clang libclang-dev libssl-dev pkg-config

FROM rust-build AS leo-build
ARG LEO_VERSION=4.4.6
RUN CARGO_PROFILE_RELEASE_LTO=off CARGO_PROFILE_RELEASE_OPT_LEVEL=2 \
    cargo install --locked leo-lang --version "$LEO_VERSION" --features only_testnet \
    --config 'profile.release.package.librocksdb-sys.opt-level=0' --root /engine

FROM rust-build AS snarkos-build
ARG SNARKOS_VERSION=4.9.1
RUN CARGO_PROFILE_RELEASE_LTO=off CARGO_PROFILE_RELEASE_OPT_LEVEL=2 \
    cargo install --locked snarkos --version "$SNARKOS_VERSION" --features test_network,snarkvm/dev_skip_checks \
    --config 'profile.release.package.librocksdb-sys.opt-level=0' --root /engine

FROM node:20-trixie-slim AS devnode-build
ARG DEVNODE_VERSION=0.2.5
RUN package="@provablehq/aleo-devnode-linux-$(node -p process.arch)" \
    && npm install --prefix /download --ignore-scripts "$package@$DEVNODE_VERSION" \
    && cp -R "/download/node_modules/$package" /engine

FROM debian:trixie-slim AS base
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates libcurl4 libssl3 && rm -rf /var/lib/apt/lists/*

FROM base AS devnode
COPY --from=devnode-build /engine/bin/aleo-devnode /usr/local/bin/

FROM base AS leo
COPY --from=leo-build /engine/bin/leo /usr/local/bin/

FROM base AS snarkos
COPY --from=snarkos-build /engine/bin/snarkos /usr/local/bin/
