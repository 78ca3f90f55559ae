<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE tides [
  <!ENTITY sea "Skagerrak">
]>

<!-- One element
     for each gauge. -->
<tides xmlns:geo="https://example.org/geo">
  <gauge id="skagen" geo:place='57°43&apos; N'
         note="two
               lines">
    Levels in the &sea; are &lt; 50&#160;cm.
    <filter><![CDATA[level < 50 && checked]]></filter>
    <retired/>
  </gauge>
</tides>
