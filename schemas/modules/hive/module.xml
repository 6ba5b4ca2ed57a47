<?xml version="1.0" encoding="UTF-8"?>
<module name="hive" part="9911" version="2" status="TS">
  <mapping_table>
    <ae entity="Apiary">
      <aimelt>site</aimelt>
      <source>husbandry_schema</source>
      <rules>site_requires_equipment</rules>
      <aa attribute="id">
        <aimelt>site.id</aimelt>
      </aa>
      <aa attribute="name">
        <aimelt>site.name</aimelt>
      </aa>
      <aa attribute="description">
        <aimelt>site.description</aimelt>
      </aa>
    </ae>

    <ae entity="Hive_equipment">
      <aimelt>equipment</aimelt>
      <source>husbandry_schema</source>
      <aa attribute="id">
        <aimelt>equipment.id</aimelt>
      </aa>
    </ae>

    <ae entity="Hive">
      <aimelt>beehive</aimelt>
      <refpath>
        beehive &lt;= equipment
      </refpath>
      <aa attribute="stands_in" assertion_to="Apiary">
        <aimelt>PATH</aimelt>
        <rules>beehive_requires_placement</rules>
        <refpath>
          beehive &lt;= equipment
          equipment &lt;- equipment_placement.placed_equipment
          equipment_placement
          equipment_placement.location -&gt; site
        </refpath>
      </aa>
      <aa attribute="boxes" assertion_to="Hive_box">
        <aimelt>PATH</aimelt>
        <rules>beehive_consists_of_frame_boxes</rules>
        <refpath>
          beehive &lt;= equipment
          equipment &lt;- equipment_assembly.whole
          equipment_assembly
          equipment_assembly.parts[n] -&gt; equipment
          equipment =&gt; frame_box
        </refpath>
      </aa>
    </ae>

    <ae entity="Hive_box">
      <aimelt>frame_box</aimelt>
      <refpath>
        frame_box &lt;= equipment
      </refpath>
      <aa attribute="frame_count">
        <aimelt>frame_box.capacity</aimelt>
      </aa>
    </ae>

    <ae entity="Brood_box">
      <aimelt>frame_box</aimelt>
      <refpath>
        frame_box &lt;= equipment
        {equipment.kind = 'brood box'}
      </refpath>
    </ae>

    <ae entity="Honey_super">
      <aimelt>frame_box</aimelt>
      <refpath>
        frame_box &lt;= equipment
        {equipment.kind = 'honey super'}
      </refpath>
    </ae>

    <sc constraint="hive_equipment_subtypes" entity="Hive_equipment">
      <constraint>hive_equipment_kinds</constraint>
    </sc>

    <sc constraint="hive_box_subtypes" entity="Hive_box">
      <description>
        A <express_ref linkend="hive:mim:Hive_mim.frame_box"/> has just one kind, so no further constraint is needed.
      </description>
    </sc>
  </mapping_table>

  <mim>
    <shortnames>
      <shortname name="BHV" entity="beehive"/>
      <shortname name="FRMBX" entity="frame_box"/>
    </shortnames>
  </mim>

  <keywords>beekeeping, hive, apiary</keywords>

  <purpose>
    <p>This module describes beehives: the boxes of which each is built, and the place where it stands. A beekeeper
    can use it to keep a list of equipment, or to hand that list to the next owner of an apiary.</p>
  </purpose>

  <inscope>
    <li>apiaries, and the hives that stand in them;</li>
    <li>the boxes of a hive, in their order.</li>
  </inscope>

  <outscope>
    <li>the bees themselves, which the module <module_ref linkend="colony:1_scope">Colony</module_ref> covers;</li>
    <li>single frames.</li>
  </outscope>

  <normrefs>
    <normref.inc normref="ref10303-11"/>
  </normrefs>

  <definition>
    <term>bee space</term>
    <def>
      gap that bees leave open, and neither seal nor fill with comb
      <note>It is between 6 mm and 9 mm wide.</note>
    </def>
  </definition>

  <changes>
    <change version="2">
      <description>A box now says what it is used for.</description>
      <arm.changes>
        <arm.additions>
          <modified.object type="ENTITY" name="Honey_super"/>
          <modified.object type="ENTITY" name="Brood_box"/>
        </arm.additions>
        <arm.deletions>
          <modified.object type="TYPE" name="box_use"/>
        </arm.deletions>
      </arm.changes>
    </change>
  </changes>
</module>
