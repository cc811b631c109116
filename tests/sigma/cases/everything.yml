title: All values
logsource: {product: test}
detection: {s: [{a: x}, {b.a: x}, {é: x}, 'ünï:"\x'], condition: s}
