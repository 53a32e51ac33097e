# An example of a rule of your own. Every .smk file in this folder is included.

if "dividends-or-safety" in SCENARIOS:

    rule price_of_safety:
        """What each step up in the barrier costs in dividends, for the ruin that it avoids."""
        input:
            script=STUDY.find("workflow/rules/user/price_of_safety.py"),
            results="results/scenarios/dividends-or-safety/results.csv",
        output:
            "results/user/price_of_safety.csv",
        log:
            "logs/user/price_of_safety.log",
        localrule: True
        conda:
            ENVIRONMENT
        resources:
            mem_mb=200,
            runtime=1,
        shell:
            "python {input.script:q} {input.results:q} {output:q} >{log:q} 2>&1"

    add_to_report(
        "results/user/price_of_safety.csv",
        title="The price of safety",
        caption="The dividends given up for each percentage point less of ruin, as the barrier "
        "rises from one level to the next. While the price is negative, raising it is free.",
    )
