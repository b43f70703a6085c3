"""The tables. Times are seconds since 1970 on the database's clock, and JSON is kept as text."""

from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    CheckConstraint,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
    desc,
    text,
    true,
)

metadata = MetaData()

# SQLite numbers rows by itself only in a column declared INTEGER, which has 64 bits there.
Id = BigInteger().with_variant(Integer(), "sqlite")

# A partial index serves only a query that spells out its condition, with no bound parameter.
IS_QUEUED = text("status = 'queued'")
IS_RUNNING = text("status = 'running'")
IS_NOT_DONE = text("status <> 'done'")
HAS_FAILURES = text("failures IS NOT NULL")


def _owner(name: str, table: str, **options: Any) -> Column[int]:
    return Column(
        name, Id, ForeignKey(f"{table}.id", ondelete="CASCADE"), nullable=False, **options
    )


studies = Table(
    "studies",
    metadata,
    Column("id", Id, primary_key=True),
    Column("name", Text, nullable=False, unique=True),
    # Tells this study from one of the same name that was deleted, or lives in another database.
    Column("uid", Text, nullable=False),
    Column("created_at", Double, nullable=False),
    sqlite_autoincrement=True,
)

# A group is the runs whose specs differ in the seed alone.
run_groups = Table(
    "run_groups",
    metadata,
    Column("id", Id, primary_key=True),
    _owner("study_id", "studies"),
    Column("spec_key", Text, nullable=False),
    Column("spec", Text, nullable=False),
    # These two are labels, which differ wherever the specs do.
    Column("problem", Text, nullable=False),
    Column("method", Text, nullable=False),
    Column("engine", Text),
    Column("handler", Text),
    Column("settings", Text, nullable=False),
    Column("budget", BigInteger, nullable=False),
    Column("maximize", Boolean, nullable=False),
    Column("best_known", Double),
    Column("imported", Boolean, nullable=False),
    # The plugins that a worker must have, as JSON: {"problem:NAME": hash, ...}.
    Column("needs", Text, nullable=False),
    # The number of its runs, so that `status` need not count the finished ones.
    Column("size", BigInteger, nullable=False),
    Column("revision", Text),
    # Which version of the problem, and of the method, it has. See `studies/versions`.
    Column("problem_digest", Text),
    Column("method_digest", Text),
    # JSON: the formulas and bounds of a problem that the spec does not define.
    Column("outline", Text),
    # When it was first and last asked for, even if the study held all its runs by then.
    Column("first_queued_at", Double),
    Column("last_queued_at", Double),
    # The `Identity` of its model, as JSON and as a digest. NULL where the spec gives it, and for
    # the groups of 0.2.0.
    Column("model", Text),
    Column("model_digest", Text),
    # The row of `past_sets` from which it learns, if any.
    Column("past_digest", Text),
    # JSON: its problem's units, description and file. They change no result, so the newest count.
    Column("captions", Text),
    # JSON: its spec's `objectives`. NULL with one objective.
    Column("objectives", Text),
    UniqueConstraint("study_id", "spec_key", name="run_groups_spec"),
    UniqueConstraint("study_id", "problem", "method", "budget", name="run_groups_label"),
    sqlite_autoincrement=True,
)

# Past evaluations, as `studies/frozen_past.py` lays them out.
past_sets = Table(
    "past_sets",
    metadata,
    _owner("study_id", "studies", primary_key=True, autoincrement=False),
    Column("digest", Text, primary_key=True),
    Column("data", LargeBinary, nullable=False),
)

# The digest of each list of sources with which a group that learns was asked for, and when last.
past_requests = Table(
    "past_requests",
    metadata,
    _owner("group_id", "run_groups", primary_key=True, autoincrement=False),
    Column("request", Text, primary_key=True),
    Column("asked_at", Double, nullable=False),
)

workers = Table(
    "workers",
    metadata,
    Column("id", Text, primary_key=True),
    Column("host", Text, nullable=False),
    Column("pid", Integer, nullable=False),
    Column("version", Text, nullable=False),
    Column("slots", Integer, nullable=False),
    Column("started_at", Double, nullable=False),
    Column("alive_until", Double, nullable=False),
    # JSON: by the digest of each problem that it cannot run, the suite whose data it lacks.
    Column("lacks", Text),
    Index("workers_alive", "alive_until"),
)

runs = Table(
    "runs",
    metadata,
    Column("id", Id, primary_key=True),
    _owner("group_id", "run_groups"),
    Column("seed", BigInteger, nullable=False),
    Column("status", Text, nullable=False),
    Column("priority", Integer, nullable=False),
    # The group's, repeated here so that a claim reads one index.
    Column("needs", Text, nullable=False),
    Column("queued_at", Double, nullable=False),
    Column("attempts", Integer, nullable=False, server_default="0"),
    Column("crashes", Integer, nullable=False, server_default="0"),
    Column("losses", Integer, nullable=False, server_default="0"),
    Column("failure", Text),
    Column("claim_token", Text),
    Column("worker_id", Text),
    Column("claimed_at", Double),
    Column("lease_until", Double),
    # The run's journal holds every evaluation up to this number. NULL if it has no journal.
    Column("progress", BigInteger),
    Column("mlflow_run_id", Text),
    # NULL means: keep a journal only if evaluations are costly.
    Column("keep_evaluations", Boolean),
    # False if 0.2.0 queued it. Such a run screens no point, and pays again for a repeated one.
    Column("spares_calls", Boolean, nullable=False, server_default=true()),
    # False if it began before schema 0010. Such a run repeats no point to look for noise.
    Column("looks_for_noise", Boolean, nullable=False, server_default=true()),
    UniqueConstraint("group_id", "seed", name="runs_seed"),
    CheckConstraint(
        "status IN ('queued', 'running', 'done', 'failed', 'cancelled')", name="runs_status"
    ),
    CheckConstraint("(status = 'running') = (claim_token IS NOT NULL)", name="runs_claim"),
    Index(
        "runs_queued",
        "needs",
        desc("priority"),
        "id",
        sqlite_where=IS_QUEUED,
        postgresql_where=IS_QUEUED,
    ),
    Index("runs_running", "claimed_at", sqlite_where=IS_RUNNING, postgresql_where=IS_RUNNING),
    Index(
        "runs_not_done",
        "group_id",
        "status",
        sqlite_where=IS_NOT_DONE,
        postgresql_where=IS_NOT_DONE,
    ),
    sqlite_autoincrement=True,
)

# Attempts that have ended. The one under way is in `runs`.
attempts = Table(
    "attempts",
    metadata,
    Column("id", Id, primary_key=True),
    _owner("run_id", "runs"),
    Column("worker_id", Text, nullable=False),
    Column("started_at", Double, nullable=False),
    Column("ended_at", Double, nullable=False),
    Column("outcome", Text, nullable=False),
    Column("detail", Text),
    CheckConstraint(
        "outcome IN ('done', 'raised', 'crashed', 'timeout', 'lost', 'released', 'cancelled')",
        name="attempts_outcome",
    ),
    Index("attempts_run", "run_id"),
)

# Where a result was computed. The id is a hash of the rest.
environments = Table(
    "environments",
    metadata,
    Column("id", Text, primary_key=True),
    Column("host", Text, nullable=False),
    Column("version", Text, nullable=False),
    Column("libraries", Text, nullable=False),
)

results = Table(
    "results",
    metadata,
    _owner("run_id", "runs", primary_key=True, autoincrement=False),
    Column("group_id", Id, nullable=False),
    Column("feasible", Boolean, nullable=False),
    Column("best_f", Double),
    Column("violation", Double),
    Column("error", Double),
    Column("success", Boolean),
    Column("evaluations", BigInteger),
    Column("constraint_evaluations", BigInteger),
    Column("evaluations_to_feasible", BigInteger),
    Column("evaluations_to_success", BigInteger),
    # JSON: the first evaluation within each error from 1e2 down to 1e-8, as far as the run got.
    Column("targets", Text),
    Column("seconds", Double),
    Column("finished_at", Double, nullable=False),
    Column("environment_id", Text, ForeignKey("environments.id")),
    # JSON: what the run found doubtful about its problem, if anything.
    Column("warnings", Text),
    # NULL means unknown: the run was imported, or an older release made it and kept no journal.
    Column("failed_evaluations", BigInteger),
    # JSON: {reason: count}. NULL if none failed, or if the problem is a built-in one.
    Column("failures", Text),
    # Such as "budget" or "time". NULL if the run was imported, or an older release made it.
    Column("stopped_by", Text),
    # How many evaluations it learnt from, and whether its best point is one. NULL as above.
    Column("past_evaluations", BigInteger),
    Column("is_from_past", Boolean),
    # The standard error of best_f. NULL without noise.
    Column("f_error", Double),
    # With several objectives best_f is NULL, and these describe the front.
    Column("front_points", Integer),
    Column("hypervolume", Double),
    Column("igd_plus", Double),
    Index("results_failing", "group_id", sqlite_where=HAS_FAILURES, postgresql_where=HAS_FAILURES),
    Index("results_group", "group_id", "feasible", "best_f"),
    Index("results_finished", "finished_at"),
)

# The bulky part of a result, apart so that statistics read little.
result_details = Table(
    "result_details",
    metadata,
    _owner("run_id", "runs", primary_key=True, autoincrement=False),
    Column("best_x", Text),
    # JSON: [{evaluations, x, f, violation, g, h}, ...] at the CEC marks and at the end.
    Column("checkpoints", Text),
    # JSON: the best point in the user's terms, as `Problem.describe` gives it.
    Column("point", Text),
    Column("note", Text),
)

curve_points = Table(
    "curve_points",
    metadata,
    _owner("run_id", "runs", primary_key=True, autoincrement=False),
    Column("evaluations", BigInteger, primary_key=True, autoincrement=False),
    Column("best_f", Double),
    Column("violation", Double),
    Column("feasible_ratio", Double),
    Column("diversity", Double),
    sqlite_with_rowid=False,
)

# A run's front, in the user's signs. A journalled run that has no result has its front so far.
front_points = Table(
    "front_points",
    metadata,
    _owner("run_id", "runs", primary_key=True, autoincrement=False),
    # From 1, and from the best to the worst in the first objective.
    Column("point", Integer, primary_key=True, autoincrement=False),
    # JSON, as in `evaluations`.
    *(Column(name, Text, nullable=False) for name in ("x", "f", "g", "h")),
    Column("outputs", Text),
    Column("is_knee", Boolean, nullable=False),
)

# What several objectives add to each row of `curve_points`.
front_curves = Table(
    "front_curves",
    metadata,
    _owner("run_id", "runs", primary_key=True, autoincrement=False),
    Column("evaluations", BigInteger, primary_key=True, autoincrement=False),
    Column("hypervolume", Double),
    Column("igd_plus", Double),
    # The front's f, row by row, as `rows.FRONT_FLOAT`. NULL if the problem has a reference.
    Column("front", LargeBinary),
)

# The journal. Vectors are JSON for people, and `floats` holds the same bits for the next attempt.
evaluations = Table(
    "evaluations",
    metadata,
    _owner("run_id", "runs", primary_key=True, autoincrement=False),
    # A probe evaluates the constraints alone. Probes are numbered apart.
    Column("probe", Boolean, primary_key=True),
    Column("number", BigInteger, primary_key=True, autoincrement=False),
    Column("x", Text),
    Column("f", Double),
    Column("violation", Double),
    Column("g", Text),
    Column("h", Text),
    Column("outputs", Text),
    Column("seconds", Double, nullable=False),
    Column("failure", Text),
    Column("floats", LargeBinary, nullable=False),
    # The version of the layout of `floats`.
    Column("format", Integer, nullable=False, server_default="1"),
    # The run's own time that went on this point: less than `seconds` if others ran beside it.
    Column("waited", Double),
    # JSON: with several objectives, their values. Then `f` is NULL.
    Column("objective_values", Text),
)

# The calls that `explain` paid for, laid out as in `evaluations`. They are no part of the run.
explanation_calls = Table(
    "explanation_calls",
    metadata,
    _owner("run_id", "runs", primary_key=True, autoincrement=False),
    Column("number", BigInteger, primary_key=True, autoincrement=False),
    Column("x", Text),
    *(Column(name, Double) for name in ("f", "violation")),
    *(Column(name, Text) for name in ("g", "h", "outputs")),
    Column("seconds", Double, nullable=False),
    Column("failure", Text),
    Column("floats", LargeBinary, nullable=False),
    Column("format", Integer, nullable=False),
    Column("waited", Double),
    Column("objective_values", Text),
)

explanations = Table(
    "explanations",
    metadata,
    _owner("run_id", "runs", primary_key=True, autoincrement=False),
    # JSON, as `explaining/stored.py` lays it out.
    Column("findings", Text, nullable=False),
)

# The progress and the best point of each run that has begun and has no result.
best_so_far = Table(
    "standings",
    metadata,
    _owner("run_id", "runs", primary_key=True, autoincrement=False),
    Column("evaluations", BigInteger, nullable=False),
    Column("seconds_left", Double),
    Column("best_f", Double),
    # best_f in the sign in which lower is better.
    Column("cost", Double),
    Column("violation", Double),
    Column("best_x", Text),
    Column("point", Text),
    # JSON: [[evaluations, best_f, violation], ...], thinned. With several objectives, the
    # hypervolume takes the place of best_f.
    Column("curve", Text, nullable=False),
    Column("started_at", Double, nullable=False),
    Column("updated_at", Double, nullable=False),
    # The last claim under which the journal grew.
    Column("paying_token", Text),
    # When MLflow was last told to look at it. NULL while the run is too short for that.
    Column("noted_at", Double),
    # These three are as in `results`.
    Column("failed_evaluations", BigInteger),
    Column("failures", Text),
    Column("constraint_evaluations", BigInteger),
    # While the run waits for its model to work again: why the last call failed, and since when.
    Column("outage", Text),
    Column("outage_since", Double),
    # With several objectives. The best point is then the knee, and best_f and cost are NULL.
    Column("front_points", Integer),
    Column("hypervolume", Double),
)
