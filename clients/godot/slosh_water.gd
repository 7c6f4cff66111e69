# Draws a Slosh water from its displacement buffer, and splashes it on a click. For Godot 3.
# Attach it to a Polygon2D. The node's origin is the middle of the resting surface, and its color the water's.
extends Polygon2D

signal updated(heights)
signal failed(reason)

export var object_url := "http://127.0.0.1:8470/v1/scenes/pond/objects/pond"
export var token := ""
export var pixels_per_metre := 64.0
export var depth := 3.0  # in metres
export var updates_per_second := 30.0

const RETRY_SECONDS := 1.0
const TIMEOUT_SECONDS := 10

var _middle_x := 0.0  # in Slosh's world
var _half_width := 0.0
var _reader := HTTPRequest.new()
var _pause := Timer.new()


func _ready() -> void:
	_reader.timeout = TIMEOUT_SECONDS
	_pause.one_shot = true
	add_child(_reader)
	add_child(_pause)

	_reader.connect("request_completed", self, "_on_buffer")
	_pause.connect("timeout", self, "_fetch")
	_fetch()


func _unhandled_input(event: InputEvent) -> void:
	if event is InputEventMouseButton and event.button_index == BUTTON_LEFT and event.pressed:
		var x: float = make_input_local(event).position.x
		if abs(x) <= _half_width * pixels_per_metre:
			splash(x)


# `x` is in the node's own pixels.
func splash(x: float) -> void:
	var writer := HTTPRequest.new()
	writer.timeout = TIMEOUT_SECONDS
	add_child(writer)
	writer.connect("request_completed", self, "_on_splashed", [writer])

	var impact := to_json({"x": _middle_x + x / pixels_per_metre})
	if writer.request(object_url + "/impacts", _headers(), true, HTTPClient.METHOD_POST, impact) != OK:
		_on_splashed(HTTPRequest.RESULT_CANT_CONNECT, 0, [], PoolByteArray(), writer)


func _headers() -> PoolStringArray:
	return PoolStringArray(["Authorization: Bearer " + token] if token else [])


func _fetch() -> void:
	if _reader.request(object_url + "/displacement", _headers()) != OK:
		_on_buffer(HTTPRequest.RESULT_CANT_CONNECT, 0, [], PoolByteArray())


func _on_buffer(result: int, status: int, _lines: PoolStringArray, body: PoolByteArray) -> void:
	var buffer = _read(result, status, body)
	if buffer != null and (not buffer.has("dx") or buffer.has("dz")):
		emit_signal("failed", "%s is not a water" % object_url)
		buffer = null
	if buffer == null:
		_pause.start(RETRY_SECONDS)
		return

	_outline(buffer)
	_pause.start(1.0 / updates_per_second)
	emit_signal("updated", buffer["values"])


func _on_splashed(result: int, status: int, _lines: PoolStringArray, body: PoolByteArray, writer: Node) -> void:
	_read(result, status, body)
	writer.queue_free()


# The answer's JSON; or null, after saying why.
func _read(result: int, status: int, body: PoolByteArray):
	var answer = parse_json(body.get_string_from_utf8()) if result == HTTPRequest.RESULT_SUCCESS else null
	if not answer is Dictionary:
		emit_signal("failed", "no answer from %s" % object_url)
		return null
	if status != HTTPClient.RESPONSE_OK:
		emit_signal("failed", answer.get("detail", str(status)))
		return null
	return answer


# Value i is the height at x0 + i dx. Slosh's y is up, and Godot's is down.
func _outline(buffer: Dictionary) -> void:
	var heights: Array = buffer["values"]
	_half_width = buffer.dx * (heights.size() - 1) / 2
	_middle_x = buffer.x0 + _half_width

	# A trough that met the bottom would make an outline that cannot be filled.
	var bottom := max(depth, 1 / pixels_per_metre - heights.min())

	var points := PoolVector2Array()
	for i in heights.size():
		points.append(Vector2(i * buffer.dx - _half_width, -heights[i]) * pixels_per_metre)
	points.append(Vector2(_half_width, bottom) * pixels_per_metre)
	points.append(Vector2(-_half_width, bottom) * pixels_per_metre)
	polygon = points
