test:
	cargo test --workspace

lint:
	cargo clippy --workspace --all-targets -- -D warnings
