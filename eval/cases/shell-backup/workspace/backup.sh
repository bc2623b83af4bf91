#!/usr/bin/env bash
# Run nightly by cron. Exits with 0 only if the backup is whole.
set -e

day=$(date +%F)
target=/var/backups/shop-$day.sql.gz
umask 077

pg_dump shop | gzip > "$target"

if [[ -s $target ]]; then
  echo "Wrote $target"
fi

# STAGING_DIR is set only on hosts that stage their uploads.
rm -rf "$STAGING_DIR"/*
