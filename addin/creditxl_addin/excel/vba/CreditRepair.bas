Attribute VB_Name = "CreditRepair"
' Binds a workbook's creditxl formulas to this copy of the add-in, and touches nothing else.
Option Explicit
Option Private Module

Private Const LONGEST_ARRAY_FORMULA As Long = 255
Private Const TEXT_FORMAT As String = "@"

' Never raises: what cannot be repaired is left as it was.
Public Sub RepairBook(ByVal book As Object)
    Dim hadEvents As Boolean, wasSaved As Boolean, neverBound As Boolean
    Dim unbound As Collection, sheet As Object
    If book.IsAddin Then Exit Sub
    hadEvents = Application.EnableEvents
    wasSaved = book.Saved
    Set unbound = New Collection
    On Error Resume Next
    Application.EnableEvents = False
    ' Excel links to the add-in once it binds a call. With no link, a stored value or IFERROR may be hiding #NAME?.
    neverBound = Not RedirectLinks(book)
    RepairNames book, neverBound
    For Each sheet In book.Worksheets
        FindUnbound sheet, neverBound, unbound
    Next sheet
    If unbound.Count > 0 Then EnterAll unbound
    If wasSaved Then book.Saved = True
    Application.EnableEvents = hadEvents
End Sub

' Returns whether the workbook links to any copy of the add-in.
Private Function RedirectLinks(ByVal book As Object) As Boolean
    Dim links As Variant, link As Variant
    links = book.LinkSources(xlExcelLinks)
    If Not IsArray(links) Then Exit Function
    For Each link In links
        If CreditFormula.IsOurFile(CStr(link)) Then
            RedirectLinks = True
            If StrComp(CStr(link), ThisWorkbook.FullName, vbTextCompare) <> 0 Then Redirect book, CStr(link)
        End If
    Next link
End Function

' Excel may refuse, as it does for a protected sheet. The old path is then taken out formula by formula.
Private Sub Redirect(ByVal book As Object, ByVal link As String)
    Dim hadAlerts As Boolean
    hadAlerts = Application.DisplayAlerts
    On Error Resume Next
    Application.DisplayAlerts = False
    book.ChangeLink link, ThisWorkbook.FullName, xlLinkTypeExcelLinks
    Application.DisplayAlerts = hadAlerts
End Sub

Private Sub RepairNames(ByVal book As Object, ByVal neverBound As Boolean)
    Dim definedName As Object
    For Each definedName In book.Names
        RepairName definedName, neverBound
    Next definedName
End Sub

Private Sub RepairName(ByVal definedName As Object, ByVal neverBound As Boolean)
    Dim formula As String, bare As String
    On Error GoTo LeftAlone
    formula = definedName.RefersTo
    bare = CreditFormula.WithBareNames(formula)
    If Len(bare) = 0 Then Exit Sub
    If neverBound Or bare <> formula Then definedName.RefersTo = bare
LeftAlone:
End Sub

Private Sub FindUnbound(ByVal sheet As Object, ByVal neverBound As Boolean, ByVal unbound As Collection)
    Dim block As Object, formulas As Variant, down As Long, across As Long
    If sheet.ProtectContents Then Exit Sub
    On Error GoTo NoFormulas
    For Each block In sheet.Cells.SpecialCells(xlCellTypeFormulas).Areas
        formulas = block.Formula
        If IsArray(formulas) Then
            For down = 1 To UBound(formulas, 1)
                For across = 1 To UBound(formulas, 2)
                    Consider block, down, across, CStr(formulas(down, across)), neverBound, unbound
                Next across
            Next down
        Else
            Consider block, 1, 1, CStr(formulas), neverBound, unbound
        End If
    Next block
NoFormulas:
End Sub

Private Sub Consider(ByVal block As Object, ByVal down As Long, ByVal across As Long, ByVal formula As String, _
        ByVal neverBound As Boolean, ByVal unbound As Collection)
    Dim bare As String, cell As Object
    On Error GoTo LeftAlone
    bare = CreditFormula.WithBareNames(formula)
    If Len(bare) = 0 Then Exit Sub
    Set cell = block.Cells(down, across)
    If cell.HasArray Then
        If cell.Address <> cell.CurrentArray.Cells(1, 1).Address Then Exit Sub
    End If
    If neverBound Or bare <> formula Or IsNameError(cell.Value2) Then unbound.Add cell
LeftAlone:
End Sub

Private Function IsNameError(ByVal shown As Variant) As Boolean
    If IsError(shown) Then IsNameError = (CStr(shown) = CStr(CVErr(xlErrName)))
End Function

Private Sub EnterAll(ByVal unbound As Collection)
    Dim calculationMode As Long, filledTables As Boolean, cell As Object
    On Error Resume Next
    ' Otherwise each entry would recalculate its dependents, and one in a table could overwrite its column.
    calculationMode = Application.Calculation
    filledTables = Application.AutoCorrect.AutoFillFormulasInLists
    If calculationMode <> 0 Then Application.Calculation = xlCalculationManual
    If filledTables Then Application.AutoCorrect.AutoFillFormulasInLists = False
    For Each cell In unbound
        EnterAgain cell
    Next cell
    If filledTables Then Application.AutoCorrect.AutoFillFormulasInLists = True
    If calculationMode <> 0 Then Application.Calculation = calculationMode
End Sub

Private Sub EnterAgain(ByVal cell As Object)
    Dim target As Object, formula As String, oldFormat As Variant
    formula = CreditFormula.WithBareNames(CreditFormula.FormulaOf(cell))
    If Len(formula) = 0 Then Exit Sub
    Set target = cell
    If cell.HasArray Then Set target = cell.CurrentArray
    ' Entry turns a formula into text in a Text cell, and lends a General cell the format of its inputs.
    oldFormat = target.NumberFormat
    If IsNull(oldFormat) Then
        Enter target, formula
    Else
        If oldFormat = TEXT_FORMAT Then target.NumberFormat = "General"
        Enter target, formula
        If target.NumberFormat <> oldFormat Then target.NumberFormat = oldFormat
    End If
End Sub

Private Sub Enter(ByVal target As Object, ByVal formula As String)
    On Error GoTo LeftAlone
    If target.HasArray Then
        If Len(formula) <= LONGEST_ARRAY_FORMULA Then target.FormulaArray = formula
    ElseIf CreditFormula.HasDynamicArrays(target) Then
        target.Formula2 = formula
    Else
        target.Formula = formula
    End If
LeftAlone:
End Sub
