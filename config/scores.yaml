# yaml-language-server: $schema=schema.json
#
# Score the methods against a folder of measured links (docs/real_world.md):
#
#     snakemake --cores 2 --configfile config/scores.yaml \
#         --config 'studies={scores: {measured_links: /path/to/links}}'

studies:
  scores:
    measured_links: ../measured
    preset: real_world
    polarization: horizontal  # unless links.csv has a column for it
    sweep:
      method: [hybrid, pe, p1812, p452, itm, knife_edge]
