// A like picture in WebGL: a backdrop, mirrored and refracted by wavy water with foam. Returns a JPEG data: URL
// for each call of window.drawWater(time).
const canvas = document.createElement("canvas");
canvas.width = 1280;
canvas.height = 720;
const gl = canvas.getContext("webgl2", { antialias: false, alpha: false });
const sources = [
  [gl.VERTEX_SHADER, "out vec2 uv; void main() { uv = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2.0; gl_Position = vec4(uv * 2.0 - 1.0, 0, 1); }"],
  [gl.FRAGMENT_SHADER, `precision highp float; uniform sampler2D scene; uniform float time; in vec2 uv; out vec4 color;
    vec3 at(vec2 p) { return texture(scene, vec2(p.x, 1.0 - p.y)).rgb; }
    void main() {
      float below = 0.45 + 0.01 * sin(uv.x * 30.0 + time) - uv.y, ripple = 0.004 * sin(uv.y * 300.0 + time);
      vec3 side = vec3(0.05, 0.25, 0.3) + 0.5 * at(uv + vec2(0.3 * ripple, 0));
      vec3 water = mix(at(vec2(uv.x, 0.9 - uv.y) + ripple), side, smoothstep(0.0, 0.25, below));
      water += 1.0 - smoothstep(0.002, 0.008, below);
      color = vec4(below > 0.0 ? water : at(uv), 1);
    }`],
];
const program = gl.createProgram();
for (const [stage, source] of sources) {
  const shader = gl.createShader(stage);
  gl.shaderSource(shader, "#version 300 es\n" + source);
  gl.compileShader(shader);
  gl.attachShader(program, shader);
}
gl.linkProgram(program);
gl.useProgram(program);

window.loadScenery = async (url) => {
  const image = new Image();
  image.src = url;
  await image.decode();
  gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, image);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR);
};

window.drawWater = (time) => {
  gl.uniform1f(gl.getUniformLocation(program, "time"), time);
  gl.drawArrays(gl.TRIANGLES, 0, 3);
  return canvas.toDataURL("image/jpeg", 0.85);
};
