"""The search behind the policy "optimized": simulated annealing on replayed orders.

Start at `rounds.search_layout`. A `chain` is one run: `annealing` judges the `changes` to its `draft`.
"""
