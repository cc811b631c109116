title: Service
logsource: {product: windows, service: system}
detection: {s: {Provider_Name: Manager, EventID: 7045, ServiceName: PSEXESVC}, condition: s}
---
title: Any Windows event
logsource: {product: windows}
detection: {s: {Image: /bin/nc}, condition: s}
---
title: Linux start
logsource: {product: linux, category: process_creation}
detection: {s: {Image: /bin/nc}, condition: s}
---
title: Linux connection
logsource: {product: linux, category: network_connection}
detection: {s: {Image: /bin/nc}, condition: s}
---
title: Signed in
logsource: {product: azure, service: signinlogs}
detection: {s: {Status: Success}, condition: s}
---
title: Owner
logsource: {product: azure, service: auditlogs}
detection: {s: {properties.message: Add owner}, condition: s}
---
title: Device
logsource: {product: azure, service: auditlogs}
detection: {s: {Device.Kind: phone}, condition: s}
---
title: Other device
logsource: {product: okta}
detection: {s: {Device.Kind: phone}, condition: s}
---
title: Bucket
logsource: {product: gcp}
detection: {a: {gcp.audit.method_name: delete}, b: {data.protoPayload.serviceName: storage}, condition: a and b}
---
title: Desktop
logsource: {product: zeek, service: rdp}
detection: {s: {id.orig_h: 10.0.0.1}, condition: not s}
---
title: Query
logsource: {product: zeek, service: dns}
detection: {k: [evil, wicked], f: [harmless], condition: k and not f}
---
title: Many queries
correlation: {type: value_count, rules: [Query], generate: true, timespan: 1m, condition: {field: query, gte: 2}}
