test:
	cargo test --workspace

lint: lint-js
	cargo clippy --workspace --all-targets -- -D warnings

include lint/javascript.mk
