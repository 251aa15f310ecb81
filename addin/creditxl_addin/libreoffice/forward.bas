' Hands a formula's arguments to creditxl's Python script, and its answer back to Calc.
' VBA support makes Calc pass references as ranges. As plain values, TRUE would be 1 and one error would spoil them all.
Option VBASupport 1
Option Explicit

Const SCRIPT_URI = "vnd.sun.star.script:creditxl_bridge.py$calculate?language=Python&location=user"
Const NO_SCRIPT = "LibreOffice cannot run creditxl's script. Start it outside any Python environment, or run creditxl doctor."

Function CreditxlForward(functionName As String, given)
    Dim values(), place As Long, factory, answer
    On Error GoTo NoScript
    values = Array()
    If UBound(given) >= 0 Then ReDim values(0 To UBound(given))
    For place = 0 To UBound(given)
        If TypeName(given(place)) = "Range" Then
            values(place) = given(place).CellRange
        Else
            values(place) = given(place)
        End If
    Next
    factory = GetDefaultContext().getValueByName("/singletons/com.sun.star.script.provider.theMasterScriptProviderFactory")
    answer = factory.createScriptProvider("user").getScript(SCRIPT_URI).invoke(Array(functionName, values), Array(), Array())
    If IsArray(answer) Then CreditxlForward = CreditxlMatrix(answer) Else CreditxlForward = answer
    Exit Function
NoScript:
    Dim unshowable(0, 0, 0) ' Calc shows an array of three dimensions as #VALUE!, and CVErr as text
    If functionName = "CREDIT_WHY" Then CreditxlForward = NO_SCRIPT Else CreditxlForward = unshowable
End Function

Private Function CreditxlMatrix(lines)
    Dim row As Long, column As Long, entries
    Dim matrix(0 To UBound(lines), 0 To UBound(lines(0)))
    For row = 0 To UBound(lines)
        entries = lines(row)
        For column = 0 To UBound(entries)
            matrix(row, column) = entries(column)
        Next
    Next
    CreditxlMatrix = matrix
End Function
