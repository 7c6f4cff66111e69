wrk.method = "POST"
wrk.body = '{"x":1.5,"radius":0.5,"impulse":-10}'
