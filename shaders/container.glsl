// What passes/container.c gives, packed into few flat inputs. The macros below unpack it.
struct Liquid {
    vec4 sizes;
    vec4 options;
    vec4 color; // of whichever part is drawn
#ifdef BODY
    vec4 foam_color;
    vec4 rim_color;
    vec4 glow_color;
#endif
};

#define glass_thickness(liquid) liquid.sizes.x // m
#define foam_width(liquid) liquid.sizes.y      // m
#define per_width(liquid) liquid.sizes.z       // 1 / the vessel's narrowest side
#define cut_height(liquid) liquid.sizes.w      // how far above its plane the liquid ends
#define rim_power(liquid) liquid.options.x
#define smooths_outline(liquid) (liquid.options.y > 0.0) // the target is not multisampled
