# Shows a water, clicks it, and prints its outline before and after, or why that failed.
extends SceneTree

var water: Polygon2D = preload("slosh_water.gd").new()


func _initialize() -> void:
	water.object_url = OS.get_environment("OBJECT_URL")
	water.token = OS.get_environment("TOKEN")
	water.position = Vector2(500, 200)
	water.connect("failed", self, "_on_failed")
	root.add_child(water)

	yield(water, "updated")
	_print_outline()

	var click := InputEventMouseButton.new()
	click.button_index = BUTTON_LEFT
	click.pressed = true
	click.position = water.position + Vector2(128, 10)
	root.unhandled_input(click)

	while yield(water, "updated").min() == 0:
		pass
	_print_outline()
	quit()


func _on_failed(reason: String) -> void:
	print("REPORT ", to_json(reason))
	quit()


func _print_outline() -> void:
	var points := []
	for point in water.polygon:
		points.append([point.x, point.y])
	print("REPORT ", to_json({"points": points, "triangles": Geometry.triangulate_polygon(water.polygon).size() / 3}))
