<mujoco model="a wheeled robot among obstacles">
  <option timestep="0.005" integrator="implicitfast"/>

  <worldbody>
    <light pos="3 0 6"/>
    <geom name="floor" type="plane" size="12 8 0.1"/>

    <body name="obstacles">
      <geom type="box" pos="3 2.2 0.25" size="4.1 0.05 0.25"/>
      <geom type="box" pos="3 -2.2 0.25" size="4.1 0.05 0.25"/>
      <geom type="box" pos="-1.1 0 0.25" size="0.05 2.2 0.25"/>
      <geom type="box" pos="7.1 0 0.25" size="0.05 2.2 0.25"/>
      <!-- A pillar, a crate, a wall with a door of 0.8 m, and the legs of a chair. -->
      <geom type="cylinder" pos="1.3 0.05 0.25" size="0.25 0.25"/>
      <geom type="box" pos="2.4 1 0.25" size="0.3 0.3 0.25" euler="0 0 30"/>
      <geom type="box" pos="3.6 0.8 0.25" size="0.05 1.4 0.25"/>
      <geom type="box" pos="3.6 -1.8 0.25" size="0.05 0.4 0.25"/>
      <geom type="cylinder" pos="4.8 -0.7 0.25" size="0.02 0.25"/>
      <geom type="cylinder" pos="5.15 -0.7 0.25" size="0.02 0.25"/>
      <geom type="cylinder" pos="4.8 -0.35 0.25" size="0.02 0.25"/>
      <geom type="cylinder" pos="5.15 -0.35 0.25" size="0.02 0.25"/>
    </body>

    <!-- Its origin is the middle of its axle. It rests on its wheels and the rear skid. -->
    <body name="robot" pos="0 0 0.06">
      <freejoint name="robot"/>
      <geom type="box" pos="-0.03 0 0.01" size="0.18 0.12 0.035" mass="4" rgba="0.9 0.6 0 1"/>
      <geom type="sphere" pos="-0.18 0 -0.04" size="0.02" mass="0.05" condim="1" priority="1"/>
      <geom type="sphere" pos="0.12 0 -0.039" size="0.02" mass="0.05" condim="1" priority="1"/>
      <body pos="0 0.14 0">
        <joint name="left" axis="0 1 0" armature="0.002"/>
        <geom type="ellipsoid" size="0.06 0.02 0.06" mass="0.3" rgba="0.1 0.1 0.1 1"/>
      </body>
      <body pos="0 -0.14 0">
        <joint name="right" axis="0 1 0" armature="0.002"/>
        <geom type="ellipsoid" size="0.06 0.02 0.06" mass="0.3" rgba="0.1 0.1 0.1 1"/>
      </body>
      <!-- A ring of rangefinders, anticlockwise from straight ahead. -->
      <body pos="0.05 0 0.1">
        <replicate count="180" euler="0 0 2">
          <site name="beam" zaxis="1 0 0" size="0.002"/>
        </replicate>
      </body>
    </body>
  </worldbody>

  <actuator>
    <velocity joint="left" kv="0.6" forcerange="-0.5 0.5"/>
    <velocity joint="right" kv="0.6" forcerange="-0.5 0.5"/>
  </actuator>

  <sensor>
    <rangefinder name="range" site="beam"/>
  </sensor>
</mujoco>
