rule parameters:
    """Expand one run of a paper to its cases."""
    input:
        script=script_path("parameters"),
    output:
        "results/papers/{paper}/parameters/{run}.json",
    log:
        "logs/parameters/{paper}/{run}.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=100,
        runtime=1,
    params:
        code=code_hash("parameters"),
        definition=run_definition,
    shell:
        "python {input.script:q} {params.definition:q} {output:q} >{log:q} 2>&1"
