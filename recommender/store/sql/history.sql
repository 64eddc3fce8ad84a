-- name: copy_lists
copy {table} (
    job, run_id, items, length,
    seed_item, user_key, rank, weight, score, bound, ratio, is_exact, algorithm, step_weights,
    is_fallback
) from stdin (format binary);
