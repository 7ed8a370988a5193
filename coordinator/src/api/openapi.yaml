openapi: 3.1.0
info:
  title: Betwixt
  version: "1"
  description: >-
    Exact betweenness centrality of vertices and edges, kept current while a graph changes.
    Every update counts as a version, and every answer holds one whole version.
  license: { name: MIT, identifier: MIT }
servers:
  - url: /
security:
  - token: []
  - {}
paths:
  /v1/updates:
    post:
      operationId: submit
      summary: Accept all of the updates, durably, or none
      parameters:
        - name: wait
          in: query
          description: Answer once the last update is published.
          schema: { type: boolean, default: false }
        - $ref: "#/components/parameters/timeout"
        - name: stream
          in: query
          description: The sender's stream of updates. Needs `offset`.
          schema: { type: string, minLength: 1, maxLength: 256 }
        - name: offset
          in: query
          description: >-
            How many of the stream's updates come before this request's first. Updates that the
            stream already holds are skipped.
          schema: { type: integer, minimum: 0 }
        - name: next_offset
          in: query
          description: >-
            Where the stream stands after this request, if its offsets do not count updates. The
            request is taken whole if the stream stands at `offset`, and skipped whole if it stands
            here or later.
          schema: { type: integer, minimum: 1 }
        - name: Idempotency-Key
          in: header
          description: A key that was accepted before gets its first answer again.
          schema: { type: string, minLength: 1, maxLength: 256 }
      requestBody: &updates
        description: Update lines, CSV with a header, or JSON Lines; gzipped or not.
        required: true
        content:
          text/plain:
            schema: { type: string }
            example: "+ alice bob\n- bob carol\n"
          text/csv:
            schema: { type: string }
            example: "op,source,target\n+,alice,bob\n"
          application/jsonl:
            schema: { type: string }
            example: '{"op":"+","source":"alice","target":"bob"}'
      responses:
        "200":
          description: The updates are durable.
          headers:
            Idempotent-Replayed:
              description: Present when this is an earlier answer, given again.
              schema: { type: boolean }
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Acceptance" }
        "400": { $ref: "#/components/responses/BadInput" }
        "409": { $ref: "#/components/responses/Gap" }
        "413": { $ref: "#/components/responses/TooLarge" }
        "429": { $ref: "#/components/responses/Busy" }
        "504": { $ref: "#/components/responses/TimedOut" }
        default: { $ref: "#/components/responses/Refusal" }
  /v1/what-if:
    post:
      operationId: whatIf
      summary: Try updates on the published version, without keeping them
      parameters:
        - $ref: "#/components/parameters/top"
        - $ref: "#/components/parameters/min_version"
        - $ref: "#/components/parameters/normalize"
        - name: timeout
          in: query
          description: The most seconds that the answer may take.
          schema: { type: number, minimum: 0, default: 600 }
      requestBody: *updates
      responses:
        "200":
          description: What would be added, be removed or change its score, largest change first.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Changes" }
        "400": { $ref: "#/components/responses/BadInput" }
        "413": { $ref: "#/components/responses/TooLarge" }
        "429": { $ref: "#/components/responses/Busy" }
        "504": { $ref: "#/components/responses/TimedOut" }
        default: { $ref: "#/components/responses/Refusal" }
  /v1/streams/{id}:
    get:
      operationId: getPosition
      summary: How many of a stream's updates have been accepted
      parameters:
        - { name: id, in: path, required: true, schema: { type: string } }
      responses:
        "200":
          description: The offset, which is 0 for an unknown stream.
          content:
            application/json:
              schema:
                type: object
                required: [stream, offset]
                properties:
                  stream: { type: string }
                  offset: { type: integer }
        default: { $ref: "#/components/responses/Refusal" }
  /v1/vertices:
    get:
      operationId: listVertices
      summary: The vertices, highest first
      parameters:
        - $ref: "#/components/parameters/top"
        - $ref: "#/components/parameters/min_version"
        - $ref: "#/components/parameters/timeout"
        - $ref: "#/components/parameters/normalize"
      responses:
        "200":
          description: One version's vertices.
          content:
            application/json:
              schema:
                allOf: [$ref: "#/components/schemas/Scores"]
                required: [vertices]
        "400": { $ref: "#/components/responses/BadInput" }
        "504": { $ref: "#/components/responses/TimedOut" }
        default: { $ref: "#/components/responses/Refusal" }
  /v1/edges:
    get:
      operationId: listEdges
      summary: The edges, highest first
      parameters:
        - $ref: "#/components/parameters/top"
        - $ref: "#/components/parameters/min_version"
        - $ref: "#/components/parameters/timeout"
        - $ref: "#/components/parameters/normalize"
      responses:
        "200":
          description: One version's edges.
          content:
            application/json:
              schema:
                allOf: [$ref: "#/components/schemas/Scores"]
                required: [edges]
        default: { $ref: "#/components/responses/Refusal" }
  /v1/scores:
    get:
      operationId: listScores
      summary: The vertices and the edges of one version, highest first
      parameters:
        - $ref: "#/components/parameters/top"
        - $ref: "#/components/parameters/min_version"
        - $ref: "#/components/parameters/timeout"
        - $ref: "#/components/parameters/normalize"
      responses:
        "200":
          description: One version's vertices and edges.
          content:
            application/json:
              schema:
                allOf: [$ref: "#/components/schemas/Scores"]
                required: [directed, vertices, edges]
        default: { $ref: "#/components/responses/Refusal" }
  /v1/vertices/{name}:
    get:
      operationId: getVertex
      summary: One vertex
      parameters:
        - { name: name, in: path, required: true, schema: { type: string } }
        - $ref: "#/components/parameters/min_version"
        - $ref: "#/components/parameters/timeout"
        - $ref: "#/components/parameters/normalize"
      responses:
        "200": { $ref: "#/components/responses/Vertex" }
        "404": { $ref: "#/components/responses/NoVertex" }
        default: { $ref: "#/components/responses/Refusal" }
  /v1/vertex:
    get:
      operationId: findVertex
      summary: One vertex, for names such as `..` that a path cannot hold
      parameters:
        - { name: name, in: query, required: true, schema: { type: string } }
        - $ref: "#/components/parameters/min_version"
        - $ref: "#/components/parameters/timeout"
        - $ref: "#/components/parameters/normalize"
      responses:
        "200": { $ref: "#/components/responses/Vertex" }
        "404": { $ref: "#/components/responses/NoVertex" }
        default: { $ref: "#/components/responses/Refusal" }
  /v1/graph:
    get:
      operationId: getGraph
      summary: The graph of one version, with its lengths and unnormalised scores
      parameters:
        - $ref: "#/components/parameters/min_version"
        - $ref: "#/components/parameters/timeout"
      responses:
        "200":
          description: All that a recomputation needs.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Graph" }
        default: { $ref: "#/components/responses/Refusal" }
  /v1/backup:
    get:
      operationId: getBackup
      summary: All that the coordinator's folder holds, at its latest accepted version
      responses:
        "200":
          description: A checksummed file for `--restore`. `betwixt backup FILE --check` checks it.
          content:
            application/octet-stream:
              schema: { type: string, contentMediaType: application/octet-stream }
        default: { $ref: "#/components/responses/Refusal" }
  /v1/watch:
    get:
      operationId: watch
      summary: The leaders now and as versions are published
      parameters:
        - name: top
          in: query
          schema: { type: integer, minimum: 0, maximum: 1000, default: 10 }
        - $ref: "#/components/parameters/min_version"
        - $ref: "#/components/parameters/normalize"
      responses:
        "200":
          description: >-
            Server-sent events. Each has its version as its id, and as its data what
            `/v1/scores` gives. A reader that falls behind skips versions.
          content:
            text/event-stream:
              schema: { type: string }
        "429": { $ref: "#/components/responses/Busy" }
        default: { $ref: "#/components/responses/Refusal" }
  /v1/status:
    get:
      operationId: getStatus
      summary: The state of the cluster
      responses:
        "200":
          description: The state now.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Status" }
        default: { $ref: "#/components/responses/Refusal" }
  /metrics:
    get:
      operationId: getMetrics
      summary: Metrics for Prometheus
      responses:
        "200": { description: The metrics. }
        default: { $ref: "#/components/responses/Refusal" }
  /healthz:
    get:
      operationId: getLiveness
      summary: Whether the process answers
      security: []
      responses:
        "200": { description: It does. }
  /readyz:
    get:
      operationId: getReadiness
      summary: Whether scores can be read
      security: []
      responses:
        "200": { description: They can. }
        "503": { $ref: "#/components/responses/Refusal" }
components:
  securitySchemes:
    token:
      type: http
      scheme: bearer
      description: The server's `BETWIXT_TOKEN`, if it has one.
  parameters:
    top:
      name: top
      in: query
      description: How many of the highest. All of them when absent.
      schema: { type: integer, minimum: 0 }
    min_version:
      name: min_version
      in: query
      description: Wait until this version or a later one is published.
      schema: { type: integer, minimum: 0 }
    timeout:
      name: timeout
      in: query
      description: The most seconds to wait for a version. No limit when absent.
      schema: { type: number, minimum: 0 }
    normalize:
      name: normalize
      in: query
      description: Divide by the number of pairs, as NetworkX does.
      schema: { type: boolean, default: false }
  responses:
    Vertex:
      description: The vertex's score.
      content:
        application/json:
          schema:
            allOf: [$ref: "#/components/schemas/VertexScore"]
            required: [version]
            properties:
              version: { type: integer }
              estimate: { $ref: "#/components/schemas/Estimate" }
              measure: { $ref: "#/components/schemas/Measure" }
    BadInput:
      description: The request is malformed, and nothing of it was applied.
      content: &error
        application/json:
          schema: { $ref: "#/components/schemas/Error" }
    NoVertex:
      description: The latest version has no vertex of that name.
      content: *error
    Gap:
      description: The offset would skip some of the stream's updates, or `next_offset` would repeat some.
      content: *error
    TooLarge:
      description: The request passes a limit on size.
      content: *error
    Busy:
      description: The backlog is full, or the server has no room for the request now.
      headers:
        Retry-After:
          required: true
          schema: { type: integer }
      content: *error
    TimedOut:
      description: The version was not published, or the what-if not answered, within `timeout`.
      content: *error
    Refusal:
      description: >-
        401 without the token, 403 from another origin, 500 when scores cannot be computed, 503
        when they cannot be read yet, 507 when the log cannot be written.
      content: *error
  schemas:
    Error:
      type: object
      required: [error]
      properties:
        error: { type: string }
        version:
          type: integer
          description: Present when the updates were accepted and only the wait failed.
    Acceptance:
      type: object
      required: [version, accepted, unchanged]
      properties:
        version: { type: integer, description: The version of the last update. }
        accepted: { type: integer }
        unchanged: { type: integer, description: How many of those changed nothing. }
        notes: { type: array, items: { type: string } }
    Estimate:
      type: string
      description: How the scores were estimated. Absent when they are exact.
    Measure:
      type: string
      description: Which paths count, in words. Absent for plain betweenness.
    VertexWeights:
      type: object
      description: The weight of each listed vertex. Absent if there is no list, and all weigh 1.
      additionalProperties: { type: number }
    VertexScore:
      type: object
      required: [vertex, betweenness]
      properties:
        vertex: { type: string }
        betweenness: { type: number }
    EdgeScore:
      type: object
      required: [source, target, betweenness]
      properties:
        source: { type: string }
        target: { type: string }
        betweenness: { type: number }
    Scores:
      type: object
      required: [version]
      properties:
        version: { type: integer }
        estimate: { $ref: "#/components/schemas/Estimate" }
        measure: { $ref: "#/components/schemas/Measure" }
        directed: { type: boolean }
        vertices: { type: array, items: { $ref: "#/components/schemas/VertexScore" } }
        edges: { type: array, items: { $ref: "#/components/schemas/EdgeScore" } }
    ScoreChange:
      type: object
      required: [change]
      properties:
        change: { type: number, description: "The score after the updates, less that before them." }
        added: { type: boolean, description: Present if the updates bring it. }
        removed: { type: boolean, description: Present if they take it away. }
    Changes:
      type: object
      required: [version, directed, vertices, edges]
      properties:
        version: { type: integer, description: The version on which the updates were tried. }
        estimate: { $ref: "#/components/schemas/Estimate" }
        measure: { $ref: "#/components/schemas/Measure" }
        directed: { type: boolean }
        vertices:
          type: array
          items:
            allOf: [$ref: "#/components/schemas/VertexScore", $ref: "#/components/schemas/ScoreChange"]
        edges:
          type: array
          items:
            allOf: [$ref: "#/components/schemas/EdgeScore", $ref: "#/components/schemas/ScoreChange"]
        notes: { type: array, items: { type: string } }
    Graph:
      type: object
      required: [version, directed, weighted, sample, seed, vertices, edges]
      properties:
        version: { type: integer }
        directed: { type: boolean }
        weighted: { type: boolean }
        strengths: { type: boolean, description: Whether the weights are strengths. }
        endpoints: { type: boolean, description: Whether a path counts for its two ends. }
        cutoff: { type: string, description: "The greatest distance that counts, in decimal." }
        sources: { $ref: "#/components/schemas/VertexWeights" }
        targets: { $ref: "#/components/schemas/VertexWeights" }
        min_length: { type: string, description: "The length to which shorter ones are raised, in decimal." }
        sample: { type: [integer, "null"] }
        seed: { type: integer }
        estimate: { $ref: "#/components/schemas/Estimate" }
        measure: { $ref: "#/components/schemas/Measure" }
        vertices:
          type: array
          items:
            allOf: [$ref: "#/components/schemas/VertexScore"]
            required: [id]
            properties:
              id: { type: integer, description: The number from which a sample is drawn. }
        edges:
          type: array
          items:
            allOf: [$ref: "#/components/schemas/EdgeScore"]
            properties:
              weight: { type: string, description: The exact length or strength in decimal. }
    Status:
      type: object
      required: [accepted, published, ready, desired_workers, workers]
      properties:
        accepted: { type: integer, description: The latest durable version. }
        published: { type: integer, description: The latest version whose scores are whole. }
        ready: { type: boolean }
        error: { type: [string, "null"] }
        vertices: { type: integer }
        edges: { type: integer }
        directed: { type: boolean }
        weighted: { type: boolean }
        strengths: { type: boolean, description: Whether the weights are strengths. }
        endpoints: { type: boolean, description: Whether a path counts for its two ends. }
        cutoff: { type: string, description: "The greatest distance that counts, in decimal." }
        min_length: { type: string, description: "The length to which shorter ones are raised, in decimal." }
        window: { type: string, description: "How long an edge lasts, such as `7d`." }
        kernel: { type: string }
        estimate: { $ref: "#/components/schemas/Estimate" }
        measure: { $ref: "#/components/schemas/Measure" }
        max_request_bytes: { type: integer }
        epoch: { type: integer, description: Rises when work in flight is shared out again. }
        recomputations: { type: integer }
        recomputing: { type: boolean, description: Whether scores are being computed from scratch. }
        recompute_ratio: { type: [number, "null"], description: "How far that has come, up to 1." }
        dealing: { type: boolean, description: Whether the workers take turns at versions. }
        updates_published: { type: integer, description: Since this process started. }
        deadlines_missed: { type: integer }
        load: { type: object, description: The smoothed times that the autoscaler works from. }
        autoscaler: { type: [object, "null"], description: Its bounds and its last decision. }
        desired_workers: { type: integer }
        workers:
          type: array
          items:
            type: object
            required: [id, sources]
            properties:
              id: { type: string }
              state: { type: string, examples: [joining, active, stalled, draining, drained] }
              sources: { type: integer }
              ranges: { type: integer }
              version: { type: integer }
              rows: { type: integer }
              rows_reused: { type: integer }
        desired_reducers: { type: integer }
        spare_reducers: { type: array, items: { type: string }, description: Their ids. }
        reducers:
          type: array
          items:
            type: object
            required: [id]
            properties:
              id: { type: string }
              url: { type: string }
              slice: { type: integer }
              version: { type: [integer, "null"] }
