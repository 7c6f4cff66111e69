# From the bottom up: a folder includes only those listed before it.
core_sources = files(
  'base/buffer.c', 'base/embedded.c', 'base/error.c', 'base/json.c', 'base/json_read.c', 'base/limits.c',
  'base/log.c', 'base/system.c', 'base/text.c',
  'media/image_read.c', 'media/image_write.c', 'media/mesh.c', 'media/mesh_close.c', 'media/mesh_join.c',
  'media/mesh_outline.c', 'media/mesh_polygon.c', 'media/mesh_profile.c', 'media/mesh_shapes.c',
  'media/mesh_sphere.c', 'media/mesh_weld.c', 'media/movie.c', 'media/obj.c', 'media/obj_parse.c',
  'media/obj_shading.c', 'media/obj_vertices.c', 'media/obj_words.c', 'media/srgb.c', 'media/stb.c',
  'sim/fill.c', 'sim/noise.c', 'sim/pose.c', 'sim/springs.c', 'sim/swell.c', 'sim/vector_path.c',
  'scene/asset.c', 'scene/asset_set.c', 'scene/camera.c', 'scene/command.c', 'scene/document.c',
  'scene/examples.c', 'scene/field.c', 'scene/field_geometry.c', 'scene/field_scalars.c', 'scene/object.c',
  'scene/object_motion.c', 'scene/scene.c', 'scene/schema.c', 'scene/snapshot.c', 'scene/sprite.c',
  'scene/tick.c', 'scene/timeline.c', 'scene/types.c', 'scene/view.c', 'scene/water.c',
  'scene/water_fields.c',
  'render/background.c', 'render/cache.c', 'render/gl.c', 'render/pass.c', 'render/pass_sprite.c',
  'render/pass_water.c', 'render/programs.c', 'render/projection.c', 'render/renderer.c',
  'store/store.c',
  'engine/engine.c', 'engine/events.c', 'engine/frame.c', 'engine/journal.c', 'engine/live.c',
  'engine/metrics.c', 'engine/streams.c', 'engine/studio.c', 'engine/threads.c', 'engine/ticker.c',
  'engine/workers.c',
  'http/access.c', 'http/dispatch.c', 'http/http.c', 'http/peers.c', 'http/reply.c', 'http/route_about.c',
  'http/route_buffers.c', 'http/route_files.c', 'http/route_frames.c', 'http/route_objects.c',
  'http/route_scenes.c', 'http/route_streams.c', 'http/routes.c', 'http/sockets.c',
)

program_sources = files(
  'main.c',
  'cli/check.c', 'cli/compare.c', 'cli/examples.c', 'cli/health.c', 'cli/info.c', 'cli/options.c',
  'cli/output.c', 'cli/render.c', 'cli/scene_file.c', 'cli/schema.c', 'cli/serve.c',
)
