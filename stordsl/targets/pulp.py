"""Writes a module for PuLP 3.3 and 4."""

from stordsl.targets.python.module import Library

# What a problem has already, in either version, so that no variable can be kept under the name.
ATTRIBUTES = """
    add addConstraint addVariable addVariables add_column add_sos_group add_variable
    add_variable_dict add_variable_dicts add_variable_matrix assignConsPi assignConsSlack
    assignStatus assignVarsDj assignVarsVals checkDuplicateConstraints checkDuplicateVars
    checkLengthVars clear_sos coefficients constraints copy deepcopy dummyVar exported_variables
    extend fixObjective fromDataclass fromDict fromJson fromMPS from_dict from_json getSense
    get_constraint_by_name get_dummyVar has_sos infeasibilityGap isMIP lastUnused
    modifiedConstraints modifiedVariables name noOverlap normalisedNames numConstraints
    numVariables objective remove_variables resolve resolveOK restoreObjective roundSolution sense
    sequentialSolve setObjective setSolver sol_status solutionCpuTime solutionTime solve solver
    solverModel sos1 sos2 startClock status stopClock toDataclass toDict toJson toRustModel to_dict
    to_json unusedConstraintName valid variables variablesDict writeLP writeMPS
"""

LIBRARY = Library("pulp", ["pulp"], attributes=ATTRIBUTES.split(), linear_sum="pulp.lpSum")
TARGET = LIBRARY.target
