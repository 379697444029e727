<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-edf">
    <comment>EDF recording</comment>
    <acronym>EDF</acronym>
    <expanded-acronym>European Data Format</expanded-acronym>
    <icon name="sleepreview"/>
    <glob pattern="*.edf"/>
    <!-- The version field, then the two dots of the start date. -->
    <magic priority="60">
      <match type="string" offset="0" value="0\040\040\040\040\040\040\040">
        <match type="string" offset="170" value=".">
          <match type="string" offset="173" value="."/>
        </match>
      </match>
    </magic>
  </mime-type>
  <mime-type type="application/x-biosemi-bdf">
    <comment>BDF recording</comment>
    <acronym>BDF</acronym>
    <expanded-acronym>BioSemi Data Format</expanded-acronym>
    <icon name="sleepreview"/>
    <!-- Bitmap fonts end in .bdf too. The content tells them apart. -->
    <glob pattern="*.bdf"/>
    <magic priority="60">
      <match type="string" offset="0" value="\377BIOSEMI"/>
    </magic>
  </mime-type>
</mime-info>
