"""Writes a module for Pyomo."""

from stordsl.targets.python.module import Library

# What a model has already, so that no component can take the name.
ATTRIBUTES = """
    Skip activate active active_blocks active_component_data active_components add_component
    all_blocks all_component_data all_components block_data_objects clear clear_suffix_value clone
    cname collect_ctypes component component_data_iterindex component_data_objects component_map
    component_objects compute_statistics config construct contains_component create_instance ctype
    deactivate del_component dim display doc find_component fix_all_vars get_suffix_value getname
    id_index_map index index_set is_component_type is_constructed is_expression_type is_indexed
    is_logical_type is_named_expression_type is_numeric_type is_parameter_type is_reference
    is_variable_type items iteritems iterkeys itervalues keys load local_name model name
    nconstraints nobjectives nvariables parent_block parent_component pprint preprocess
    private_data reclassify_component_type reconstruct register_private_data_initializer root_block
    set_suffix_value set_value solutions statistics to_dense_data transfer_attributes_from type
    unfix_all_vars valid_model_component valid_problem_types values write
"""
# Solvers take a component with one of these names for a Suffix.
_SUFFIXES = ("dual", "rc", "slack", "scaling_factor")

LIBRARY = Library("pyomo", ["pyo"], (*ATTRIBUTES.split(), *_SUFFIXES), has_mutable_params=True)
TARGET = LIBRARY.target
