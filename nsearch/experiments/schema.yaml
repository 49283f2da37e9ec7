# The keys of a configuration. docs/extending.md explains them.
$schema: https://json-schema.org/draft/2020-12/schema
type: object
additionalProperties: false
properties:
  experiments:
    description: a name and a grid for each experiment
    type: object
    additionalProperties: {$ref: "#/$defs/experiment"}
  mirrors: {description: a list of folders, type: [array, string], items: {type: string}}
  results: &folder {description: a folder, type: string, minLength: 1}
  store: *folder
  figures: *folder
  recorded: *folder
  notebooks:
    description: "`all`, or a list of notebooks"
    anyOf: [{const: all}, {type: array, items: {type: string}}]
  parameters:
    description: the parameters of each notebook
    type: object
    additionalProperties: {description: names with values, type: object}
$defs:
  experiment:
    description: a problem with its instances and algorithms
    type: object
    additionalProperties: false
    required: [problem]
    properties:
      problem: {description: "a name, or module:Class", type: string}
      instances: &names
        description: a name, number, range or glob, or a list of them
        type: [string, number, array, "null"]
        items: {type: [string, number]}
      exclude: *names
      algorithms:
        description: a name or module:Class, or a list of them
        type: [string, array]
        items: {type: string}
      levels: &numbers
        description: a number, a range such as 1..3, or a list of them
        type: [number, string, array, "null"]
        items: {type: [number, string, "null"]}
      seeds: *numbers
      time_limit: *numbers
      max_playouts: *numbers
      max_nodes: *numbers
      cpu_time: {description: true or false, type: boolean}
      threads: *numbers
      bias: *numbers
      shortcuts: {description: true or false, type: [boolean, array], items: {type: boolean}}
      options:
        description: the problem's options, or a list of such sets
        type: [object, array]
        items: {type: object}
      heuristic:
        description: a name or module:function, or a list of them
        type: [string, array, "null"]
        items: {type: [string, "null"]}
      parameters:
        description: the algorithm's parameters, each with a value, a list or a range
        type: object
