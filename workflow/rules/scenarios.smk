"""Users' scenarios: each file in config/scenarios becomes results/scenarios/<name>/."""

from ruinlab.scenarios.discovery import find_scenarios

SCENARIO_FILES = find_scenarios(Path("config/scenarios"))
SCENARIOS = list(SCENARIO_FILES)


wildcard_constraints:
    scenario=r"[\w.-]+",
    job=r"\d+",


def scenario_file(wildcards):
    if wildcards.scenario not in SCENARIO_FILES:
        raise WorkflowError(f"there is no scenario config/scenarios/{wildcards.scenario}.yaml")
    return str(SCENARIO_FILES[wildcards.scenario].path)


def scenario_inputs(wildcards):
    scenario_file(wildcards)
    return [str(path) for path in SCENARIO_FILES[wildcards.scenario].inputs]


def scenario_parts(wildcards):
    """A scenario that makes only one job needs no parts: the rule `scenario` computes it."""
    jobs = SCENARIO_FILES[wildcards.scenario].jobs
    folder = f"results/scenarios/{wildcards.scenario}"
    return [f"{folder}/part-{job}.json" for job in range(jobs if jobs > 1 else 0)]


def scenario_code(wildcards):
    return code_hash("scenario")


rule scenarios:
    """Answer every scenario, and nothing else."""
    input:
        expand("results/scenarios/{scenario}/results.csv", scenario=SCENARIOS),


rule scenario_part:
    """One job's share of a large sweep or bootstrap."""
    input:
        files=scenario_inputs,
        script=ancient(script_path("scenario")),
    output:
        temp("results/scenarios/{scenario}/part-{job}.json"),
    log:
        "logs/scenarios/{scenario}/part-{job}.log",
    conda:
        ENVIRONMENT
    params:
        file=scenario_file,
        code=scenario_code,
    shell:
        "python {input.script:q} part {params.file:q} {wildcards.job} {output:q} 2> {log:q}"


rule scenario:
    """A scenario's table, facts and figures, or else the reason why it was refused."""
    input:
        files=scenario_inputs,
        parts=scenario_parts,
        script=ancient(script_path("scenario")),
    output:
        "results/scenarios/{scenario}/result.json",
    log:
        "logs/scenarios/{scenario}/result.log",
    conda:
        ENVIRONMENT
    params:
        file=scenario_file,
        code=scenario_code,
    shell:
        "python {input.script:q} result {params.file:q} {output:q} {input.parts:q} 2> {log:q}"


rule scenario_table:
    """The table as CSV. For a refused scenario this rule fails, and says why."""
    input:
        result="results/scenarios/{scenario}/result.json",
        script=ancient(script_path("scenario_table")),
    output:
        "results/scenarios/{scenario}/results.csv",
    log:
        "logs/scenarios/{scenario}/table.log",
    conda:
        ENVIRONMENT
    params:
        code=code_hash("scenario_table"),
    shell:
        "python {input.script:q} {input.result:q} {output:q} 2> {log:q}"
